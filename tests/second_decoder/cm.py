"""Section 17: the backend `cm`."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass

from bwt_runs import Fork, Node, coded_tree
from cm_contexts import Contexts, MatchModel, fold
from conventions import Reader, clamp, digits, log2, require, signed32
from entropy import RangeDecoder, squash, stretch

Slot = list[int]  # A check and 15 histories.


def decode_cm(coded: Reader, n: int) -> bytes:
    require(n >= 1024, "a blob is too short for cm")
    t = coded.byte()
    require(10 <= t <= min(log2(n) + 2, 22), f"a cm blob has {t} table bits")
    model = CmModel(RangeDecoder(coded.rest()), t)
    out = bytearray()
    for _ in range(n):
        out.append(model.byte())
        model.contexts.take(out)
        for match_model in model.match_models:
            match_model.take(out)
    return bytes(out)


def height(node: Node) -> int:
    return 1 + max(map(height, node.children)) if isinstance(node, Fork) else 0


def weigh(w: Sequence[int], x: Sequence[int]) -> int:
    total = sum((weight >> 3) * value for weight, value in zip(w, x, strict=True))
    return clamp(signed32(total) >> 13, -3071, 3071)


def train(w: list[int], x: Sequence[int], step: int) -> None:
    for i, value in enumerate(x):
        w[i] = signed32(w[i] + (value * step + 32768 >> 16))


def known(histories: Sequence[int]) -> int:
    return sum(h % 64 != 1 for h in histories)


def next_history(h: int, b: int) -> int:
    mean, trail = h >> 6, h % 64 * 2 + b
    mean += (1038 - mean >> 4) if b else -(mean + 15 >> 4)
    return mean << 6 | (trail if trail < 64 else trail % 32 + 32)


@dataclass
class Estimate:
    p: int = 2**19
    rate: int = 1600

    def update(self, b: int) -> None:
        self.p += (b * (2**20 - 1) - self.p) * self.rate >> 12
        self.rate = max(8, self.rate - 1 - (self.rate * self.rate >> 13))


class CmModel:
    def __init__(self, decoder: RangeDecoder, t: int) -> None:
        self.decoder = decoder
        self.t = t
        self.root = coded_tree(decoder).root
        require(height(self.root) <= 16, "the tree of a cm blob is too deep")
        self.contexts = Contexts()
        self.match_models = MatchModel(5, t), MatchModel(12, t)
        self.buckets: defaultdict[int, list[Slot]] = defaultdict(lambda: [[0] * 16, [0] * 16])
        self.estimates: defaultdict[tuple[int, int], Estimate] = defaultdict(Estimate)
        self.rows: defaultdict[tuple[int, int], list[int]] = defaultdict(lambda: [5000] * 32)
        self.final = [16384] * 4
        self.age = 0

    def find(self, key: int) -> Slot:
        s0, s1 = self.buckets[key >> 64 - self.t]
        check = (key >> 24) % 2**16 | 1
        for s in s0, s1:
            if s[0] == check:
                return s
        s = s1 if digits(s1[1] % 64) < digits(s0[1] % 64) else s0
        s[:] = [check] + [32769] * 15
        return s

    def byte(self) -> int:
        fork, depth, alive = self.root, 0, [True, True]
        while isinstance(fork, Fork):
            f = fork.name
            if depth % 4 == 0:
                contexts = enumerate(self.contexts.values)
                slots = [self.find(fold(fold(0, context), i << 8 | f)) for i, context in contexts]
                node = 1
            histories = [slot[node] for slot in slots]
            votes = [1 + (self.match_models[j].expected >= f) if alive[j] else 0 for j in (0, 1)]
            b = self.turn(f, depth, histories, votes)
            for slot, h in zip(slots, histories, strict=True):
                slot[node] = next_history(h, b)
            alive = [vote == 1 + b for vote in votes]
            fork, node, depth = fork.children[b], 2 * node + b, depth + 1
        return fork

    def turn(self, f: int, depth: int, histories: list[int], votes: list[int]) -> int:
        classes = [
            *(h >> 11 << 6 | h % 64 for h in histories),
            *(128 * votes[j] + self.match_models[j].trust for j in (0, 1)),
            self.match_models[0].expected << 8 | f,
        ]
        estimates = [self.estimates[key] for key in enumerate(classes)]
        ones = [estimate.p >> 4 for estimate in estimates]
        x = [stretch(one) for one in ones] + [one - 32768 >> 6 for one in ones]
        choices = (
            (4 * known(histories[:5]) + known(histories[5:8])) * 8 + min(depth, 7),
            f,
            self.contexts.last & 255,
            (3 * votes[0] + votes[1]) * 16 + self.match_models[0].trust // 8,
        )
        rows = [self.rows[key] for key in enumerate(choices)]
        y = [weigh(row, x) for row in rows]
        one = squash(weigh(self.final, y))
        b = self.decoder.bit(one)

        self.age += 1
        train(self.final, y, 65536 * b - one >> 3)
        for row, opinion in zip(rows, y, strict=True):
            error = 65536 * b - squash(opinion)
            if abs(error) > 512:
                train(row, x, error * (10 + 3584 // (64 + (self.age >> 14))) >> 4)
        for estimate in estimates:
            estimate.update(b)
        return b
