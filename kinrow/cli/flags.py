"""Makes a command's flags, most of them from the fields of its spec."""

import argparse
from collections.abc import Callable
from typing import TYPE_CHECKING, Any, get_origin

from kinrow.cli.parser import flag_name
from kinrow.common import text
from kinrow.common.errors import InputError

if TYPE_CHECKING:  # pydantic is slow to import, and some commands have no spec
    from kinrow.common.specs import Spec


def add_spec(parser: argparse.ArgumentParser, spec: "type[Spec]", with_help: bool) -> None:
    """Adds an argument for each field. The spec reads their text, as it does in Python."""
    flags, descriptions = spec.flags(), spec.descriptions() if with_help else {}
    for name, field in spec.model_fields.items():
        flag, is_list = flags[name], get_origin(field.annotation) is list
        options: dict[str, Any] = {"help": descriptions.get(name, "").replace("%", "%%")}
        options["metavar"] = flag.metavar if flag else name.upper()
        if field.annotation is bool:
            parser.add_argument(flag_name(name), action="store_true", help=options["help"])
        elif flag and flag.positional:
            several = "+" if field.is_required() else "*"
            added = parser.add_argument(name, nargs=several if is_list else None, **options)
            # With nargs="?", argparse would not take an optional one that comes after a flag.
            added.required = field.is_required()
        elif flag and flag.several:
            parser.add_argument(flag_name(name), nargs="+", action="extend", **options)
        elif flag and flag.alone:
            parser.add_argument(flag_name(name), nargs="?", const=flag.alone, **options)
        else:
            parser.add_argument(flag_name(name), action="append" if is_list else "store", **options)
    outputs = [name for name, flag in flags.items() if flag and flag.is_output]
    parser.set_defaults(spec=spec, needs=spec.needs, outputs=outputs)


def reading(read: Callable[..., Any], *bounds: Any) -> Callable[[str], Any]:
    def convert(value: str) -> Any:
        try:
            return read(value, *bounds)
        except InputError as error:
            raise argparse.ArgumentTypeError(str(error)) from None

    return convert


def add_seed(parser: argparse.ArgumentParser, default: int | None = 0) -> None:
    shown = "a new one each time" if default is None else default
    parser.add_argument(
        "--seed", type=reading(text.whole), default=default, metavar="S", help=f"default {shown}"
    )


def add_position(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--moves", default="", help='the moves so far, as in "e5 f6"')


def add_optional_player(parser: argparse.ArgumentParser) -> None:
    """With nargs="?", argparse would not take a player that comes after a flag."""
    from kinrow.players.names import PLAYER_HELP  # late, since it imports NumPy

    described = f"{PLAYER_HELP} (default: pretrained, or else heuristic or mcts)"
    parser.add_argument("player", metavar="[PLAYER]", help=described).required = False


def needs(parser: argparse.ArgumentParser, **others: str) -> None:
    """Names the flags that would do nothing without another."""
    parser.set_defaults(needs=others)
