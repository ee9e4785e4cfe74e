"""A tournament's checkpoint: results.npz, and the parts that list its games."""

from dataclasses import asdict
from typing import Any

import numpy as np

from kinrow.arena.tournament import Games, Results
from kinrow.common.disk import replacing
from kinrow.common.errors import InputError, KinrowError
from kinrow.common.json_text import from_json, to_json
from kinrow.models.files import read_arrays
from kinrow.runs.parts import Parts
from kinrow.store.run_folder import Progress, RunFolder

FORMAT = 2


class ResultsFile:
    def __init__(self, folder: RunFolder) -> None:
        self._folder = folder
        self._parts = Parts(folder.parts_folder)
        self._unsaved: list[Games] = []  # that format 1 held in results.npz itself

    def restore(self, results: Results) -> Progress:
        path = self._folder.results_file
        if not path.exists():
            return Progress()
        try:
            arrays = read_arrays(path)
            header = from_json(arrays["header"].tobytes())
            if header["format"] > FORMAT:
                raise KinrowError(f"{path} has format {header['format']}; upgrade kinrow")
            if header["format"] == 1:
                games = Games(*(arrays[name].T for name in Games._fields))
                self._unsaved = [games]
            else:
                self._parts.index = header["parts"]
                games = Games(*map(self._parts.read, Games._fields))
            results.restore(games, arrays)
            return Progress(**header["progress"])
        except (InputError, KeyError, TypeError, ValueError) as error:
            fault = getattr(error, "fault", error)
            raise KinrowError(
                f"the results in {path} cannot be read ({fault}); "
                "--restart sets the run aside and starts again"
            ) from None

    def save(self, added: Games, results: Results, progress: Progress) -> None:
        for games in (*self._unsaved, added):
            for name, rows in games._asdict().items():
                self._parts.append(name, rows)
        self._unsaved = []
        header = {"format": FORMAT, "progress": asdict(progress), "parts": self._parts.index}
        arrays: dict[str, Any] = {"header": np.frombuffer(to_json(header).encode(), np.uint8)}
        with replacing(self._folder.results_file) as file:
            np.savez(file, **arrays, efforts=results.efforts, forfeits=results.forfeits)
