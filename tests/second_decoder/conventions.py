"""Section 1: the refusals, the field forms and the small functions."""

from xxhash import xxh3_64_intdigest


class Damaged(Exception):
    """The archive breaks a rule of the format."""


class Unsupported(Exception):
    """The archive uses something that this decoder does not know."""


class MissingBaseFile(Exception):
    """The archive names a base file that the user has not given."""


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


def crc_of_byte(x: int) -> int:
    for _ in range(8):
        x = x >> 1 ^ (0x9A6C9329AC4BC9B5 if x & 1 else 0)
    return x


CRC_TABLE = [crc_of_byte(x) for x in range(256)]
ALL_ONES = 0xFFFFFFFFFFFFFFFF


def crc64(data: bytes, before: int = 0) -> int:
    """CRC-64/NVME of `data`, behind bytes whose CRC is `before`."""
    crc = before ^ ALL_ONES
    for byte in data:
        crc = crc >> 8 ^ CRC_TABLE[crc & 255 ^ byte]
    return crc ^ ALL_ONES


def xxh3_32(data: bytes, seed: int = 0) -> int:
    return xxh3_64_intdigest(data, seed) % 2**32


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

    def peek(self, most: int) -> bytes:
        return self.data[self.at : self.at + most]

    def skip_zeros(self) -> None:
        while self.peek(1) == b"\0":
            self.at += 1

    def rest(self) -> bytes:
        return self.take(self.left())

    def until(self, stop: int) -> bytes:
        """The bytes up to `stop`, which is dropped."""
        end = self.data.find(stop, self.at)
        require(end >= 0, f"{self.name} is truncated")
        return self.take(end + 1 - self.at)[:-1]

    def byte(self) -> int:
        return self.take(1)[0]

    def unsigned(self, count: int) -> int:
        return int.from_bytes(self.take(count), "little")

    def u64(self) -> int:
        return self.unsigned(8)

    def v(self, most: int = 2**64 - 1) -> int:
        value = 0
        for i in range(10):
            byte = self.byte()
            value |= (byte & 127) << 7 * i
            if byte < 128:
                require(value <= most, f"a number in {self.name} exceeds its limit")
                return value
        raise Damaged(f"a number in {self.name} has more than 10 bytes")

    def z(self) -> int:
        value = self.v()
        return value // 2 if value % 2 == 0 else -(value + 1) // 2

    def v_bytes(self, most: int = 2**64 - 1) -> bytes:
        return self.take(self.v(most))

    def finish(self) -> None:
        require(not self.left(), f"{self.name} is not used up")
