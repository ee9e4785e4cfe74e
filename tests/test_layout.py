"""The rules of the architecture that a program can check."""

import ast
import re
import subprocess
import sys
from graphlib import TopologicalSorter
from itertools import product
from pathlib import Path

import pytest

import kinrow
from kinrow.common.plugins import discover
from kinrow.games.names import game_kinds
from kinrow.players.names import ENGINE_PREFIXES
from kinrow.protocols.names import PROTOCOLS

PACKAGE = Path(kinrow.__file__).parent
CSRC = Path(__file__).parents[1] / "csrc"
FAMILIES = {path.parent.name for path in CSRC.glob("games/*/*.h")}
GAME_WORDS = {"mnk", "kinarow", "gomoku", "connect4", "connect6", "tictactoe", "gravity"}
GAME_WORDS |= {"othello", "reversi", "go", "ant", "ants", "food", "breakthrough"}
C_LAYERS = ["kinrow.h", "base", "games", "eval", "search", "play", "training"]
C_LAYERS += ["family.h", "family.c", "handles.c", "python"]
LAYERS = ["common", "stats", "native", "games", "models", "formats", "players", "protocols"]
LAYERS += [
    "exporting",
    "workers",
    "store",
    "analysis",
    "arena",
    "rl",
    "training",
    "learners",
    "config",
]
LAYERS += ["comparison", "report", "runs", "studies", "web", "cli"]


def modules_imported(node):
    if isinstance(node, ast.ImportFrom):
        assert not node.level, "imports are absolute"
        return [f"{node.module}.{alias.name}" for alias in node.names]
    return [alias.name for alias in node.names] if isinstance(node, ast.Import) else []


def test_imports_point_one_way():
    for path in PACKAGE.glob("*/**/*.py"):
        layer = path.relative_to(PACKAGE).parts[0]
        allowed = [*LAYERS[: LAYERS.index(layer) + 1], "version"]
        for node in ast.walk(ast.parse(path.read_text())):
            for module in modules_imported(node):
                if module.startswith("kinrow."):
                    assert module.split(".")[1] in allowed, f"{path} imports {module}"
                    assert "._native" not in module or path.name == "library.py"


@pytest.mark.parametrize(
    ("command", "unneeded"),
    [
        ("match", "kinrow.config.job"),
        ("analyze", "pydantic"),
        *product(["status", "list"], ["numpy", "pydantic", "filelock"]),
    ],
)
def test_a_short_command_leaves_slow_modules_unimported(command, unneeded):
    script = f"import sys, kinrow.cli.{command}; print(*sys.modules)"
    imported = subprocess.check_output([sys.executable, "-c", script], text=True).split()
    assert f"kinrow.cli.{command}" in imported
    assert unneeded not in imported


def test_players_know_each_protocol_that_has_a_client():
    """They cannot import the protocols, which are a layer above."""
    assert set(ENGINE_PREFIXES) == {name for name, each in PROTOCOLS.items() if each.client}


def c_files():
    return {path.relative_to(CSRC): path.read_text() for path in CSRC.rglob("*.[ch]")}


def family_of(path):
    return path.parts[1] if path.parts[0] == "games" and len(path.parts) > 2 else None


def words_of(text):
    """In lower case, with snake_case and CamelCase names both whole and in their parts."""
    text = text.replace("moves_to_go", "")  # a clock's, and no game
    parts = re.findall(r"[A-Z]?[a-z0-9]+|[A-Z0-9]+", text) + re.findall(r"[A-Za-z0-9]+", text)
    return {part.lower() for part in parts}


def test_includes_point_one_way_and_have_no_cycle():
    files = c_files()
    graph = {p: set(map(Path, re.findall(r'#include "(.+)"', text))) for p, text in files.items()}
    assert len(list(TopologicalSorter(graph).static_order())) == len(files)
    for path, headers in graph.items():
        for header in headers:
            assert C_LAYERS.index(header.parts[0]) <= C_LAYERS.index(path.parts[0]), (path, header)
            assert (family_of(path) or "").startswith(family_of(header) or ""), (path, header)


def test_one_header_has_the_vector_types_and_their_instructions():
    for path, text in c_files().items():
        if path != Path("base/simd.h"):
            assert not re.search(r"vector_size|intrin\.h|\b_mm\d*_|__AVX", text), path


def test_shared_c_names_no_game():
    for path, text in c_files().items():
        if not family_of(path):
            assert not words_of(text) & (GAME_WORDS - {"go"}), path
            assert not re.search(r"\bGo\b|\b[Hh]ex\b|k-in-a-row|Connect Four|komi", text), path


def test_the_search_names_no_kind_of_evaluator():
    kinds = [path.parent.name for path in CSRC.glob("eval/*/evaluator.h")]
    assert len(kinds) >= 5
    # A search has tables and lines of its own, so these two words count only as a kind uses them.
    plain = {"table", "lines"}
    uses = r'eval/{0}|"{0}"|\b{0}?Model|\b{0}_(?:evaluator|kind|applies|value|policy)'
    names = "|".join([*map(uses.format, plain), *(set(kinds) - plain), "pattern", "tuple"])
    for path, text in c_files().items():
        if path.parts[0] == "search":
            assert not re.findall(names, text.replace("history heuristic", ""), re.I), path


def test_a_model_has_one_name_in_c_and_in_python():
    in_c = {path.parent.name for path in CSRC.glob("eval/*/model.c")}
    in_python = {
        model.__module__.split(".")[2] for model in discover("kinrow.models", "MODELS").values()
    }
    assert in_c == in_python - {"user"}
    assert in_python <= set(discover("kinrow.models", "MODELS"))


def games_named(tree):
    """In identifiers, imports, and strings that begin as a game's name does. Prose may name any."""
    for node in ast.walk(tree):
        for field in ("id", "attr", "arg", "name", "module"):
            if isinstance(name := getattr(node, field, None), str):
                yield from words_of(name) & GAME_WORDS
                yield from {name} & {f"kinrow.games.{family}" for family in FAMILIES}
        if isinstance(node, ast.Constant) and isinstance(node.value, str):
            yield from {node.value.partition(":")[0]} & {*game_kinds(), *FAMILIES}


# A format or protocol that was made for certain games may name them.
GAMES_OWN = ["formats/dialects/*", "protocols/ants.py", "protocols/gomocup/*", "protocols/names.py"]
GAMES_OWN += ["protocols/nboard/*", "native/callback.py"]
GAMES_OWN += [f"formats/{name}.py" for name in ("ggf", "gib", "psq", "rif", "wthor")]


def test_shared_python_names_no_game():
    own = [f"games/{family}.py" for family in FAMILIES] + GAMES_OWN
    shared = set(PACKAGE.rglob("*.py")) - {path for glob in own for path in PACKAGE.glob(glob)}
    for path in shared:
        assert not set(games_named(ast.parse(path.read_text()))), path
