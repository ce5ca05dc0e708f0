"""Section 14: the backend `patterns`."""

from conventions import Reader, require

ESCAPE = 255


def decode_patterns(spelled: Reader, choices: Reader, numbers: Reader, n: int) -> bytes:
    first_choices = Reader(choices.v_bytes(), "the first choices")
    differences = [Reader(numbers.v_bytes(), "a series") for _ in range(numbers.v(15))]
    patterns: list[bytes] = []
    last = [0] * 16
    out = bytearray()
    went_on = False
    while len(out) < n:
        choice = (choices if went_on else first_choices).v(len(patterns))
        if choice == 0:
            patterns.append(spelled.until(ord("\n")))
        pattern = Reader(patterns[choice - 1], "a pattern")
        went_on = False
        while pattern.left():
            byte = pattern.byte()
            if byte != ESCAPE or (byte := pattern.byte()) == ESCAPE:
                out.append(byte)
            elif byte == ord("+") and not pattern.left():
                went_on = True
            else:
                s, b, w = (x - 48 for x in (byte, *pattern.take(2)))
                require(0 <= s < len(differences) and 0 <= b <= 15 and 0 <= w <= 18, "a bad number")
                x = last[b] + differences[s].z()
                require(0 <= x < 10**18, "a number is out of range")
                last[s] = last[15] = x
                out += b"%0*d" % (w, x)
        if not went_on:
            out += b"\n"
    for part in spelled, first_choices, choices, numbers, *differences:
        part.finish()
    return bytes(out)
