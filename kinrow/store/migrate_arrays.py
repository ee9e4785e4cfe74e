"""The migrations of `migrate` that need NumPy, which a look at a run's status does without."""

import contextlib
import math
import zlib
from collections.abc import Iterator, Mapping, Sequence
from itertools import islice
from pathlib import Path

import numpy as np

from kinrow.common.arrays import Array
from kinrow.common.disk import PARTIAL, WriteError, sync_folder
from kinrow.common.errors import InputError, KinrowError
from kinrow.common.json_text import from_json
from kinrow.models.base import Arrays
from kinrow.models.files import read_arrays
from kinrow.native.play import EFFORT, Ending, Records
from kinrow.store.journal import Journal, JournalEntry
from kinrow.store.migrate import Section, tournament_files


def learner_state(state: Arrays, phases: int) -> Arrays:
    """Migrates a checkpoint's arrays, for a game with this many phases."""
    state = dict(state)
    if "targets" in state:  # format 1 had NaN for no target, and perhaps no seeds
        state["targets"] = np.nan_to_num(state["targets"], nan=2)  # as a file now marks them
        state.setdefault("seeds", np.zeros(np.size(state.get("plies", 0)), np.uint64))
    for name in state.keys() & {"moments", "tables"}:  # patterns once had one phase in every game
        if state[name].shape[-2:-1] == (1,):
            state[name] = state[name].repeat(phases, axis=-2)
    return state


def _part(path: Path, index: Section) -> Array:
    size = math.prod(index["shape"]) * np.dtype(index["dtype"]).itemsize
    if zlib.crc32(data := path.read_bytes()[:size]) != index["crc32"]:
        raise InputError(f"{path} is damaged: it does not match its checksum")
    return np.frombuffer(data, index["dtype"]).reshape(index["shape"])


def _pairings_games(
    games: Mapping[str, Array], totals: Mapping[str, Array], pairings: Sequence[tuple[int, int]]
) -> Iterator[Records]:
    """Yields each pairing's games. Only each player's totals of effort and forfeits were kept, so
    they go to its first match and its first losses, which gives the same table."""
    efforts, forfeits = totals["efforts"].copy(), totals["forfeits"].tolist()
    for pairing, winners, digests in zip(pairings, games["winners"], games["digests"], strict=True):
        own, endings = efforts[None, list(pairing)], np.empty(len(winners), object)
        efforts[list(pairing)] = np.zeros(2, EFFORT)
        for side, player in enumerate(pairing):
            losses = np.flatnonzero(winners == (np.arange(len(winners)) + 1 - side) % 2)
            for game in losses[: forfeits[player]]:
                endings[game] = Ending("forfeit", "", "")
                forfeits[player] -= 1
        yield Records(winners, np.zeros(len(winners)), digests, efforts=own, endings=endings)


def _tournament_entries(
    folder: Path, pairings: Sequence[tuple[int, int]]
) -> Iterator[JournalEntry]:
    arrays = read_arrays(folder / "results.npz")
    header = from_json(arrays["header"].tobytes())
    totals = {key: header["progress"].get(key, 0.0) for key in ("rounds", "seconds", "cpu_seconds")}
    if (recorded := folder / "parts/games.part").exists():  # with `records`, whole games were kept
        count = totals["rounds"] * len(pairings)
        for entry in islice(Journal(recorded).entries(), count):
            count -= 1
            yield entry._replace(totals=totals)
        if count:
            raise InputError(f"{recorded} is damaged")
        return
    parts = header.get("parts", {}).items()
    games = arrays | {name: _part(folder / f"parts/{name}.part", index).T for name, index in parts}
    yield from (JournalEntry(each, totals) for each in _pairings_games(games, arrays, pairings))


def convert_tournament(journal_file: Path, pairings: Sequence[tuple[int, int]]) -> None:
    """Moves an earlier format's games into the journal. The caller holds the folder's lock."""
    folder = journal_file.parent
    if not (old_files := tournament_files(folder)):
        return
    partial = journal_file.with_name(f".{journal_file.name}.0{PARTIAL}")
    try:
        if not journal_file.exists():
            Journal(partial).append(_tournament_entries(folder, pairings), sync=True)
            partial.replace(journal_file)
            sync_folder(folder)
        for path in old_files:
            path.unlink()
        with contextlib.suppress(OSError):  # the user may keep other files there
            (folder / "parts").rmdir()
    except OSError as error:
        raise WriteError(folder, error) from error
    except (KeyError, TypeError, ValueError, IndexError) as error:
        raise KinrowError(
            f"the results in {old_files[0]} cannot be read ({getattr(error, 'fault', error)}); "
            "--restart sets the run aside and starts again"
        ) from None
