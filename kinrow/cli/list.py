"""The `list` command."""

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Collection, Iterator, Mapping
from typing import Any

from kinrow.cli.output import Output
from kinrow.common.fields import Settings
from kinrow.common.tables import table_lines
from kinrow.common.text import Option
from kinrow.common.user_code import GAME_GROUP, LEARNER_GROUP, registered
from kinrow.config.job import learner_kinds
from kinrow.config.job_files import shipped_jobs
from kinrow.games.names import game_kinds
from kinrow.native.compiler import core_sources
from kinrow.players.names import PLAYERS
from kinrow.players.options import SEARCH_OPTIONS
from kinrow.players.pretrained import PRETRAINED
from kinrow.players.user import EVALUATOR_OPTIONS
from kinrow.protocols.names import PROTOCOLS

Entry = tuple[str, str, dict[str, dict[str, Any]]]  # name, summary, options


def _described(options: Mapping[str, Option]) -> dict[str, dict[str, Any]]:
    return {name: {"help": option.help} for name, option in options.items()}


def _settings(section: Settings, prefix: str = "") -> Iterator[tuple[str, dict[str, Any]]]:
    for name, field in type(section).model_fields.items():
        if isinstance(value := getattr(section, name), Settings):
            yield from _settings(value, f"{prefix}{name}.")
        else:
            option = {"default": value, "help": " ".join((field.description or "").split())}
            yield prefix + name, option


def _installed(group: str, built_in: Collection[str]) -> list[Entry]:
    return [
        (name, f"an installed package's: {', '.join(named)}", {})
        for name, named in registered(group).items()
        if name not in built_in
    ]


def _entries(what: str) -> list[Entry]:
    if what == "games":
        built_in = [(name, k.summary, _described(k.options)) for name, k in game_kinds().items()]
        return [
            *built_in,
            *_installed(GAME_GROUP, game_kinds()),
            ("python:MODULE.NAME", "your own class", {}),
            ("PATH.c", f"your own game in C, against {core_sources() / 'games/rules.h'}", {}),
            ("openspiel:NAME", "a game of OpenSpiel's, with the extra `openspiel`", {}),
        ]
    if what == "players":
        built_in = [(name, k.summary, _described(k.options)) for name, k in PLAYERS.items()]
        return [
            *built_in,
            (PRETRAINED, "the model that comes with kinrow", _described(SEARCH_OPTIONS)),
            ("PATH", "a model file, or a run's best", _described(SEARCH_OPTIONS)),
            *(
                (f"{name}:COMMAND", f"an outside engine; {protocol.scope}", {})
                for name, protocol in PROTOCOLS.items()
                if protocol.client
            ),
            ("python:MODULE.NAME", "your own class", _described(EVALUATOR_OPTIONS)),
        ]
    if what == "learners":
        kinds = learner_kinds().items()
        built_in = [(name, k.summary, dict(_settings(k.settings_type()))) for name, k in kinds]
        return built_in + _installed(LEARNER_GROUP, learner_kinds())
    return [
        (name, path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# "), {})
        for name, path in shipped_jobs().items()
    ]


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("what", type=str.lower, choices=["games", "players", "learners", "jobs"])


def run(arguments: Namespace, output: Output) -> None:
    entries = _entries(arguments.what)
    headings = table_lines([entry[:2] for entry in entries])
    for number, (name, summary, options) in enumerate(entries):
        rows = [
            ["  ", key, json.dumps(each["default"]) if "default" in each else "", each["help"]]
            for key, each in options.items()
        ]
        shared_with_next = number + 1 < len(entries) and entries[number + 1][2] == options
        lines = [headings[number], *([] if shared_with_next else table_lines(rows))]
        output.emit({"name": name, "summary": summary, "options": options}, lines)
