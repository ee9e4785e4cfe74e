"""Writes a script that starts `kinrow engine`, for managers that pass no arguments."""

import shlex
import sys
from collections.abc import Sequence
from pathlib import Path

from kinrow.common.errors import InputError
from kinrow.common.outputs import check_output, is_stream, write_output
from kinrow.players.player import Player
from kinrow.players.pretrained import PretrainedPlayer
from kinrow.players.user import UserPlayer

_HEADER = "#!/bin/sh\n# Written by kinrow engine.\n"


def write_executable(path: Path, player: Player, is_default: bool, flags: Sequence[str]) -> None:
    """Writes the script. Managers start it in any folder, so a model's path is made absolute."""
    check_output(path)
    if path.is_file() and not is_stream(path):
        with path.open("rb") as file:
            if file.read(len(_HEADER)) != _HEADER.encode():
                raise InputError(f"{path} exists, and kinrow did not write it; name another")
    words = [sys.executable, "-P", "-m", "kinrow", "engine", player.game.name]
    if not is_default:
        is_file = player.model and not isinstance(player, PretrainedPlayer)
        words.append(str(Path(player.name).expanduser().absolute()) if is_file else player.name)
    # A user's module may be in the current folder.
    enter = f"cd {shlex.quote(str(Path.cwd()))} || exit\n" * isinstance(player, UserPlayer)
    write_output(path, f"{_HEADER}{enter}exec {shlex.join([*words, *flags])}\n")
    if not is_stream(path):
        path.chmod(path.stat().st_mode | 0o111)
