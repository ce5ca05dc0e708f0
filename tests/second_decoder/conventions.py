"""Section 1: the two refusals, the field forms and the small functions."""


class Damaged(Exception):
    """The archive breaks a rule of the format."""


class Unsupported(Exception):
    """The archive uses something that this decoder does not know."""


def require(rule_holds: object, complaint: str) -> None:
    if not rule_holds:
        raise Damaged(complaint)


def digits(x: int) -> int:
    return x.bit_length()


def log2(x: int) -> int:
    return x.bit_length() - 1


def pow2(x: int) -> int:
    return 1 << digits(max(x, 1) - 1)


def clamp(x: int, least: int, most: int) -> int:
    return max(least, min(x, most))


def signed32(x: int) -> int:
    return (x + 2**31) % 2**32 - 2**31


class Reader:
    """Reads fields from bytes, which its complaints call by `name`."""

    def __init__(self, data: bytes, name: str) -> None:
        self.data = data
        self.name = name
        self.at = 0

    def left(self) -> int:
        return len(self.data) - self.at

    def take(self, count: int) -> bytes:
        require(count <= self.left(), f"{self.name} is truncated")
        self.at += count
        return self.data[self.at - count : self.at]

    def rest(self) -> bytes:
        return self.take(self.left())

    def until(self, stop: int) -> bytes:
        """The bytes up to `stop`, which is dropped."""
        end = self.data.find(stop, self.at)
        require(end >= 0, f"{self.name} is truncated")
        return self.take(end + 1 - self.at)[:-1]

    def byte(self) -> int:
        return self.take(1)[0]

    def u64(self) -> int:
        return int.from_bytes(self.take(8), "little")

    def v(self, most: int = 2**64 - 1) -> int:
        value = 0
        for i in range(10):
            byte = self.byte()
            value |= (byte & 127) << 7 * i
            if byte < 128:
                require(value <= most, f"a number in {self.name} exceeds its limit")
                return value
        raise Damaged(f"a number in {self.name} has more than 10 bytes")

    def v_bytes(self, most: int = 2**64 - 1) -> bytes:
        return self.take(self.v(most))

    def finish(self) -> None:
        require(not self.left(), f"{self.name} is not used up")
