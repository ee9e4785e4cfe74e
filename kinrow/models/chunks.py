"""Splits off the parts of a learner's state that never change, so that each is written only once.

In a state, a chunk's arrays are named `chunk.NAME.ARRAY`. Its name is a digest of what it holds.
"""

import hashlib
import re
from collections.abc import Mapping

import numpy as np

from kinrow.models.base import Arrays

_PREFIX = "chunk."


def chunk_name(arrays: Arrays, previous: str) -> str:
    """Returns a digest of the arrays and of the previous chunk's name, so that no two names
    clash."""
    digest = hashlib.sha256(previous.encode())
    for array in arrays.values():
        digest.update(np.ascontiguousarray(array).data)
    return digest.hexdigest()[:32]


def is_chunk_name(name: object) -> bool:
    return isinstance(name, str) and bool(re.fullmatch(r"[0-9a-f]{32}", name))


def join_chunks(state: Arrays, chunks: Mapping[str, Arrays]) -> Arrays:
    return state | {
        f"{_PREFIX}{name}.{key}": array
        for name, arrays in chunks.items()
        for key, array in arrays.items()
    }


def split_chunks(state: Arrays) -> tuple[Arrays, dict[str, Arrays]]:
    """Returns the state without its chunks, and the chunks in order."""
    rest: Arrays = {}
    chunks: dict[str, Arrays] = {}
    for full_name, array in state.items():
        if full_name.startswith(_PREFIX):
            name, _, key = full_name.removeprefix(_PREFIX).partition(".")
            chunks.setdefault(name, {})[key] = array
        else:
            rest[full_name] = array
    return rest, chunks
