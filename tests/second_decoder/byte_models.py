"""Section 14: the backends `mixed` and `lines`."""

from conventions import clamp, log2
from entropy import ContextModel, RangeDecoder, hash32

LINE_FEED = ord("\n")


def table_bits(n: int) -> int:
    return clamp(log2(max(n, 1)) + 7, 14, 20)


def decode_mixed(coded: bytes, n: int) -> bytes:
    model = ContextModel(RangeDecoder(coded), 4, table_bits(n))
    output = bytearray()
    before = 0
    for _ in range(n):
        x = model.byte((before & 0x8080, before & 0xFF, before & 0xFFFF, before), 0)
        output.append(x)
        before = (before << 8 | x) % 2**32
    return bytes(output)


def decode_lines(coded: bytes, n: int) -> bytes:
    model = LinesModel(RangeDecoder(coded), table_bits(n))
    return bytes(model.byte() for _ in range(n))


def is_alphanumeric(x: int) -> bool:
    return bytes([x]).isalnum()


class LinesModel:
    def __init__(self, decoder: RangeDecoder, t: int) -> None:
        self.guesses = ContextModel(decoder, 3, t - 2)
        self.others = ContextModel(decoder, 4, t)
        self.line = bytearray()
        self.by_kind = [b"", b""]
        self.by_initial: dict[tuple[int, int], bytes] = {}
        self.ahead = b""
        self.before = 0
        self.field = self.field_len = self.field_hash = self.missed = self.missed_earlier = 0

    def byte(self) -> int:
        guess, second = self.ahead[:2].ljust(2, b"\n")
        state = 2 * self.missed + self.missed_earlier
        guessed, place = 4 * guess + state, hash32(self.field, self.field_len)
        contexts = [
            hash32(place, guessed),
            hash32(guessed, self.before),
            hash32(place, 4 * second + state),
        ]
        hit = self.guesses.decide(contexts, 0, state)
        contexts = [guessed, hash32(place, state), self.before, hash32(self.field_hash, self.field)]
        x = guess if hit else self.others.byte(contexts, state)
        self.before = (self.before << 8 | x) % 2**24
        self.update(x, guess, hit)
        return x

    def update(self, x: int, guess: int, hit: int) -> None:
        self.line.append(x)
        kind = int(self.line.startswith(b">"))
        if x == LINE_FEED:
            self.by_kind[kind] = self.by_initial[kind, self.line[kind]] = bytes(self.line)
            self.line.clear()
            self.ahead = self.by_kind[1]
            self.field = self.field_len = self.field_hash = self.missed = self.missed_earlier = 0
        elif len(self.line) == kind + 1:
            self.ahead = self.by_initial.get((kind, x), self.by_kind[kind])[kind + 1 :]
            self.field = 1 if kind else 65536
            self.field_len, self.field_hash = 1, x
            self.missed = self.missed_earlier = 0
        elif is_alphanumeric(x):
            if is_alphanumeric(guess):
                self.ahead = self.ahead[1:]
            self.field_len += 1
            self.field_hash = hash32(self.field_hash, x)
            self.missed |= 1 - hit
        else:
            if x in self.ahead[:32]:
                self.ahead = self.ahead[self.ahead.index(x) + 1 :]
            self.missed_earlier |= self.missed | 1 - hit
            self.field += 1
            self.field_len = self.field_hash = self.missed = 0
