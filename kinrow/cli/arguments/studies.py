"""The command that repeats the published studies."""

from kinrow.cli.arguments.shared import Command, add_csv, add_workers, reading
from kinrow.common import text


def add_commands(command: Command) -> None:
    reproduce = command("reproduce", "studies", "repeat the studies, and check their claims")
    add = reproduce.add_argument
    add("studies", nargs="*", metavar="STUDY", help="a first author, as in loos; default all five")
    add("--quick", action="store_true", help="only the claims that are cheap to check")
    add("--cost", action="store_true", help="say what is left to do, and do nothing")
    add("--out", default="runs/studies", metavar="DIR", help="default runs/studies")
    add("--max-time", type=reading(text.duration), metavar="T", help="stop after, say, 50m")
    add_workers(reproduce)
    add_csv(reproduce)
