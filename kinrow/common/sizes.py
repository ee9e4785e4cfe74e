"""Reads sizes of memory. Import this module late, since pydantic is slow to import."""

from contextlib import suppress

from pydantic import ByteSize, TypeAdapter, ValidationError

from kinrow.common.errors import InputError, quoted


class _BinarySize(ByteSize):
    """Engines and sbatch count in powers of 1,024, however the unit is spelt."""

    byte_sizes = {"b": 1} | {
        prefix + ending: ByteSize.byte_sizes[f"{prefix}ib"]
        for prefix in "kmgt"
        for ending in ("", "b", "ib")
    }
    # ByteSize would ignore what follows a match, and so read 1,5GB as one byte.
    byte_string_pattern = r"^[0-9]*\.?[0-9]+ *[a-zA-Z]+$"


_SIZE = TypeAdapter(_BinarySize)


def size_in_bytes(value: object) -> int:
    """Reads a size such as 64MB or 1.5G. A bare number is megabytes, as in UCI and sbatch."""
    text = str(value).strip()
    with suppress(ValidationError):
        return int(_SIZE.validate_python(f"{text}MB" if text[-1:].isdigit() else text))
    raise InputError(
        f"{quoted(value)} is not a size, such as 64MB or 2GB; a bare number is megabytes"
    )
