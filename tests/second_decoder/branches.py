"""Section 17: the filter of the backend `branches`."""

from conventions import Reader
from tokens import Token

X86, LAST_MACHINE = 0, 4
CALL = 0xE8
WITH_OPERAND = bytes.fromhex("10 39 3B 6F 80 83 89 8B 8D C6 C7 FF")


def restore_branches(machine: int, literals: bytes, tokens: list[Token]) -> bytes:
    unused = Reader(literals, "the stream literals")
    restored = bytearray()
    start = 0
    for token in tokens:
        restored += restore_gap(machine, bytearray(unused.take(token.gap)), start)
        start += token.gap + token.length
    return bytes(restored + restore_gap(machine, bytearray(unused.rest()), start))


def restore_gap(machine: int, g: bytearray, start: int) -> bytearray:
    if machine == X86:
        restore_x86(g, start)
    else:
        restore_arm64(g, start, machine)
    return g


def word(g: bytearray, i: int) -> int:
    return int.from_bytes(g[i : i + 4], "little")


def set_word(g: bytearray, i: int, x: int) -> None:
    g[i : i + 4] = x.to_bytes(4, "little")


def signed(x: int) -> int:
    return x % 2**27 | (0b11111 << 27 if x >> 26 & 1 else 0)


def is_near(x: int) -> bool:
    return signed(x) == x


def swap(x: int) -> int:
    return int.from_bytes(x.to_bytes(4, "little"), "big")


def restore_x86(g: bytearray, start: int) -> None:
    i = 0
    while i < len(g):
        if g[i] == CALL:
            i += 1
        elif g[i] in WITH_OPERAND and i + 1 < len(g) and g[i + 1] & 0xC7 == 5:
            i += 2
        else:
            i += 1
            continue
        if i + 4 > len(g):
            break
        x = word(g, i)
        if is_near(x) or is_near(swap(x)):
            x = swap(x)
        if is_near(x):
            x = signed(x - (start + i))
        set_word(g, i, x)
        i += 4


def restore_arm64(g: bytearray, start: int, machine: int) -> None:
    for i in range((machine - 1 - start) % 4, len(g) - 3, 4):
        if word(g, i) >> 26 == 37:
            set_word(g, i, 37 << 26 | (word(g, i) - (start + i) // 4) % 2**26)
