"""Section 16: a column in slices."""

from bwt_runs import Fork, History, Predictor, coded_tree, flat_tree
from conventions import Reader, require
from entropy import RangeDecoder

SPEED = 128


def decode_slices(coded: Reader, rows: int) -> bytes:
    column = b""
    while rows - len(column) > 65536 and (size := 65536 * coded.v()):
        require(size < rows - len(column), "a slice has too many rows")
        column += decode_slice(coded.v_bytes(), size)
    return column + decode_slice(coded.rest(), rows - len(column))


def decode_slice(coded: bytes, rows: int) -> bytes:
    if len(coded) == rows:
        return coded
    slice = Slice(RangeDecoder(coded), rows)
    column = bytearray()
    while len(column) < rows:
        x, length = slice.run()
        require(length <= rows - len(column), "a run leaves its slice")
        column += bytes([x]) * length
    return bytes(column)


class Slice:
    def __init__(self, decoder: RangeDecoder, rows: int) -> None:
        self.decoder = decoder
        self.history = History(coded_tree(decoder) if rows >= 256 else flat_tree())
        self.turn_predictor = Predictor(decoder, SPEED, memories=(16, 128, 16), set_count=3)
        self.length_predictor = Predictor(decoder, SPEED, memories=(32, 128, 40), set_count=2)

    def run(self) -> tuple[int, int]:
        """The byte and the length of the next run."""
        self.history.start_run(self.turn)
        width = 0
        while width < 30 and self.ask(min(width, 15)):
            width += 1
        length = 1
        if width > 0:
            second = self.ask(16 + min(width - 1, 15))
            length = (2 + second << width - 1) | self.decoder.plain(width - 1)
        self.history.end_run(length)
        return self.history.recent[0], length

    def turn(self, fork: Fork) -> int:
        h, name = self.history, fork.name
        side, lower, upper = h.look(fork)
        counters = (h.recent[0], name), (side[0], h.turns[name]), (name, side[1])
        sets = (name, side[0]), (lower, upper), (h.all.last, h.own[h.recent[1]].last, side[1])
        return self.turn_predictor.predict(counters, sets)

    def ask(self, q: int) -> int:
        h = self.history
        own = h.own[h.recent[0]]
        counters = (h.recent[0], q), (own.grades, q), (min(h.rank, 3), q)
        sets = (own.mean, h.rank, q), (h.all.mean, h.all.last, q)
        return self.length_predictor.predict(counters, sets)
