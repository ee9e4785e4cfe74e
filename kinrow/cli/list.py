"""The `list` command. Each kind of list imports only what it shows, which is most of its time."""

from __future__ import annotations

import json
from argparse import ArgumentParser, Namespace
from collections.abc import Collection, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from kinrow.cli.output import Output
from kinrow.common.errors import InputError
from kinrow.common.tables import table_lines
from kinrow.common.text import Option
from kinrow.common.user_code import GAME_GROUP, LEARNER_GROUP, registered
from kinrow.config.shipped import shipped_jobs

if TYPE_CHECKING:
    from kinrow.common.fields import Settings
    from kinrow.games.base import Game

Entry = tuple[str, str, dict[str, dict[str, Any]]]  # name, summary, options


def _described(options: Mapping[str, Option]) -> dict[str, dict[str, Any]]:
    return {name: {"help": option.help} for name, option in options.items()}


def _settings(section: Settings, prefix: str = "") -> Iterator[tuple[str, dict[str, Any]]]:
    for name, description in section.descriptions().items():
        if hasattr(value := getattr(section, name), "descriptions"):
            yield from _settings(value, f"{prefix}{name}.")
        else:
            yield prefix + name, {"default": value, "help": description}


def _installed(group: str, built_in: Collection[str]) -> list[Entry]:
    return [
        (name, f"an installed package's: {', '.join(named)}", {})
        for name, named in registered(group).items()
        if name not in built_in
    ]


def _learners(game: Game | None) -> list[Entry]:
    from kinrow.config.job import learner_kinds
    from kinrow.learners.recipes import recipe_for

    entries = []
    for name, kind in learner_kinds().items():
        recipe = recipe_for(name, game, kind.settings_type()) if game else {}
        options = dict(_settings(kind.settings_type(**recipe)))
        main = {key: options[key] | {"main": True} for key in kind.main_settings}
        entries.append(
            (name, kind.summary, main | {k: v for k, v in options.items() if k not in main})
        )
    return entries + _installed(LEARNER_GROUP, learner_kinds())


def _overview(entries: list[Entry], game: Game | None) -> list[str]:
    """Says what each learner is for, before the long lists of their settings."""
    from kinrow.config.choice import choose_learner

    rows = []
    for name, summary, options in entries:
        main = ", ".join(key for key, option in options.items() if option.get("main"))
        rows += [[name, summary], *[["", f"change first: {main}"]] * bool(main)]
    whose = f"for {game}" if game else "of its plain method; --game GAME shows those for a game"
    chosen = choose_learner(game).kind if game else "the one that suits its game"
    return [
        *table_lines(rows),
        "",
        f"`kinrow train`, or a job with no learner, gets {chosen}.",
        f"Below is every setting, with each learner's defaults {whose}.",
        "",
    ]


def _entries(what: str) -> list[Entry]:
    if what == "games":
        from kinrow.games.names import game_kinds
        from kinrow.native.compiler import core_sources

        built_in = [(name, k.summary, _described(k.options)) for name, k in game_kinds().items()]
        return [
            *built_in,
            *_installed(GAME_GROUP, game_kinds()),
            ("python:MODULE.NAME", "your own class", {}),
            ("PATH.c", f"your own game in C, against {core_sources() / 'games/rules.h'}", {}),
            ("openspiel:NAME", "a game of OpenSpiel's, with the extra `openspiel`", {}),
        ]
    if what == "players":
        from kinrow.players.names import PLAYERS
        from kinrow.players.options import SEARCH_OPTIONS
        from kinrow.players.pretrained import PRETRAINED
        from kinrow.players.user import EVALUATOR_OPTIONS
        from kinrow.protocols.names import PROTOCOLS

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
    return [
        (name, path.read_text(encoding="utf-8").partition("\n")[0].lstrip("# "), {})
        for name, path in shipped_jobs().items()
    ]


def add_arguments(parser: ArgumentParser) -> None:
    parser.add_argument("what", type=str.lower, choices=["games", "players", "learners", "jobs"])
    parser.add_argument("--game", metavar="GAME", help="show the learners' defaults for this game")


def run(arguments: Namespace, output: Output) -> None:
    if arguments.what == "learners":
        from kinrow.games.names import find_game

        game = None if arguments.game is None else find_game(arguments.game)
        output.say(_overview(entries := _learners(game), game))
    elif arguments.game is None:
        entries = _entries(arguments.what)
    else:
        raise InputError("--game is only for `kinrow list learners`")
    headings = table_lines([entry[:2] for entry in entries])
    for number, (name, summary, options) in enumerate(entries):
        rows = [
            ["  ", key, json.dumps(each["default"]) if "default" in each else "", each["help"]]
            for key, each in options.items()
        ]
        shared_with_next = number + 1 < len(entries) and entries[number + 1][2] == options
        lines = [headings[number], *([] if shared_with_next else table_lines(rows))]
        output.emit({"name": name, "summary": summary, "options": options}, lines)
