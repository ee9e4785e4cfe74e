"""Compiles a user's game in C together with the core's sources, and keeps the result in a cache.

The game shares one unit with the searches, as a built-in game does, so that they inline its rules.
"""

import ctypes
import hashlib
import os
import platform
import re
import shlex
import subprocess
from collections.abc import Iterable, Iterator
from functools import cache
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from kinrow.common.disk import WriteError, replacing
from kinrow.common.errors import InputError, KinrowError
from kinrow.common.reading import read_bytes
from kinrow.native import flags
from kinrow.native.library import code_path, ffi

MAX_SOURCE_BYTES = 4 << 20

_INCLUDE = re.compile(r'[ \t]*#[ \t]*include[ \t]*"([^"]+)"')
_ONCE = re.compile(r"(?m)^[ \t]*#[ \t]*pragma[ \t]+once\b.*")
_LINE_MARK = re.compile(r'(?m)^#line \d+ ".*"$')
_WORD = re.compile(r"\b[A-Za-z_]\w*", re.ASCII)
# What the core declares outside functions: a name with a capital, or one on an unindented line that
# is called, indexed or assigned.
_OUTER_NAMES = r"\b[A-Z]\w*", r"(?m)^(?:\w+ \**)+(\w+)(?=\(|\[| =)"
# The constants that the core takes from a game.
_CONSTANTS = {"MAX_MOVES", "MAX_CHANGES", "HISTORY_SIZE", "MAX_FEATURES", "CELL_FEATURES"}
_CONSTANTS |= {"SOLVER_LEAD", "SOLVED_LEAF_PLIES"}
_WRAPPED = ("state_start", "state_view")
_RULES = '#include "games/rules.h"\n'  # it comes first, so that no macro of the game's can reach it

# Two slips that would otherwise corrupt memory are made harmless: a start that clears the pointer
# to the game, and a game that runs past its max_plies.
_GUARDS = """
KR_INLINE void state_start(State *state, const Game *game, uint64_t seed) {
    users_state_start(state, game, seed);
    ((kr_state *)state)->game = (const kr_game *)game;
}

KR_INLINE kr_view state_view(const State *state) {
    kr_view view = users_state_view(state);
    if (!view.over) view.winner = KR_NOBODY;
    view.over = view.over || view.plies >= ((const kr_state *)state)->game->info.max_plies;
    return view;
}
"""

_UNIT = """
#include "family.c"
#include "search/variations.c"

#ifndef GAME_OPTIONS
#define GAME_OPTIONS ""
#endif
#pragma GCC visibility push(default)
const void *const kr_users_family = &FAMILY_SYMBOL(KR_FAMILY, KR_PATH);
const char *const kr_users_options = GAME_OPTIONS;
const int kr_users_traits[] = {MAX_MOVES, GAME_HAS_POINTS, GAME_HAS_CHANCE};
int kr_users_game_has_ended(const State *state) { return users_state_view(state).over; }
"""


def core_sources() -> Path:
    """Returns the folder of the core's sources, in an installed package or in a checkout."""
    package = Path(__file__).parents[1]
    return package / "csrc" if (package / "csrc").is_dir() else package.parent / "csrc"


@cache
def _shared_code() -> str:
    """Returns the text of all that a game is compiled with."""
    root = core_sources()
    paths = sorted(root.rglob("*.[ch]"))
    return "".join(p.read_text("utf-8") for p in paths if p.parent.parent != root / "games")


def _lines(path: Path, opened: tuple[Path, ...], once: set[Path]) -> Iterator[str]:
    data = read_bytes(path, MAX_SOURCE_BYTES, "a game")
    text, marks = _ONCE.subn("", data.decode("utf-8-sig", "surrogateescape").replace("\r\n", "\n"))
    once |= {path.resolve()} if marks else set()
    opened, name = (*opened, path.resolve()), re.sub(r'["\\\n]', "_", str(path))
    yield f'#line 1 "{name}"'
    for number, line in enumerate(text.split("\n"), 2):
        found = _INCLUDE.match(line)
        is_cores = found and re.fullmatch(r"(games|base)/\w+\.h|rules\.h", found[1])
        if not found or is_cores or not (header := path.parent / found[1]).is_file():
            yield line
            continue
        if header.resolve() not in {*opened, *once}:
            yield from _lines(header, opened, once)
        yield f'#line {number} "{name}"'


def read_source(path: Path) -> str:
    """Returns a game's text, with the user's own headers in place. That alone is hashed, compiled
    and sent to workers, so no later edit of the files can come between those steps."""
    return "\n".join(_lines(path, (), set())) + "\n"


def source_digest(source: str) -> str:
    """Hashes a game's text, wherever its files lie."""
    return hashlib.sha256(_LINE_MARK.sub("", source).encode(errors="surrogateescape")).hexdigest()


def _compile(name: str, source: str, *arguments: str) -> str:
    """Runs the compiler on a text, and returns what it prints."""
    compiler, root = shlex.split(os.environ.get("CC", "")) or ["cc"], core_sources()
    command = [*compiler, f"-I{root}", f"-iquote{root / 'games'}", *arguments, "-xc", "-"]
    try:
        done = subprocess.run(
            command, input=source, capture_output=True, encoding="utf-8", errors="surrogateescape"
        )
    except OSError as error:
        raise KinrowError(
            f"a game in C needs a C compiler, and {compiler[0]} cannot be run: {error.strerror}. "
            "Install GCC or Clang, or name one in the environment variable CC"
        ) from None
    if done.returncode:
        raise InputError(f"{name} does not compile:\n{done.stderr.rstrip()}")
    return done.stdout


def _isolated(name: str, source: str, options: list[str]) -> str:
    """Returns the game as a header whose names cannot clash with the core's.

    The user has not seen the core's other headers, so may well have a `Position` or a macro `N`.
    Names that both declare are changed in the game, and its macros end with it.
    """
    expanded = _compile(name, _RULES + _LINE_MARK.sub("", source), *options, "-E", "-dD")
    _, *parts = re.split(r'(?m)^# \d+ "(.*)".*$', expanded)
    chunks = list(zip(parts[::2], parts[1::2], strict=True))
    own = "".join(text for file, text in chunks if file == "<stdin>")
    included = set(_WORD.findall("".join(text for file, text in chunks if file != "<stdin>")))
    macros = {m for m in re.findall(r"(?m)^#define (\w+)", own) if not m.startswith("GAME_")}
    cores = {name for pattern in _OUTER_NAMES for name in re.findall(pattern, _shared_code())}
    clashes = (cores & set(_WORD.findall(own))) - included - macros - _CONSTANTS
    renamed = sorted(each for each in clashes if not each.startswith("GAME_"))
    kept = sorted(macros & _CONSTANTS)  # as constants, since they may be made of other macros

    def each(line: str, names: Iterable[str]) -> str:
        return "".join(line.replace("NAME", name) + "\n" for name in names)

    return "".join(
        [
            "#pragma once\n",
            each("#define NAME users_NAME", _WRAPPED),
            _RULES,
            each("#define NAME users_NAME", renamed),
            each('#pragma push_macro("NAME")', sorted(macros)),
            source,
            '#line 1 "<kinrow>"\n',
            each("enum { users_NAME = NAME };", kept),
            each("#undef NAME", [*_WRAPPED, *renamed]),
            each('#pragma pop_macro("NAME")', sorted(macros)),
            each("#define NAME users_NAME", kept),
            _GUARDS,
        ]
    )


def _build(name: str, source: str, options: list[str], library: Path) -> None:
    # The game alone comes first, so that its errors are quick and stand by themselves.
    checks = "-fsyntax-only", "-Wno-unused-parameter", "-Werror=implicit-function-declaration"
    _compile(name, _RULES + source, *options, *checks)
    with TemporaryDirectory(prefix="kinrow-") as folder:
        header, built = Path(folder, "users_game.h"), Path(folder, "game.so")
        header.write_text(_isolated(name, source, options), "utf-8", "surrogateescape")
        family = flags.family_flags(core_sources(), "users", header.name)
        linking = ["-fPIC", "-shared", "-Wl,--no-undefined,--no-as-needed", "-lm", f"-o{built}"]
        _compile(name, _UNIT, *options, *family, f"-I{folder}", "-w", *linking)
        with replacing(library) as file:
            file.write(built.read_bytes())


def _load(name: str, source: str, options: list[str]) -> ctypes.CDLL:
    from filelock import FileLock  # late, since both are slow to import
    from platformdirs import user_cache_path

    made_of = source_digest(source), _shared_code(), _GUARDS, _UNIT, options
    key = hashlib.sha256(repr((made_of, platform.machine(), platform.libc_ver())).encode())
    library = user_cache_path("kinrow") / "games" / f"{key.hexdigest()[:32]}.so"
    if not library.exists():
        try:
            library.parent.mkdir(parents=True, exist_ok=True)
            with FileLock(library.with_suffix(".lock")):  # the other jobs wait for the first
                if not library.exists():
                    _build(name, source, options, library)
        except (OSError, WriteError) as error:
            raise KinrowError(
                f"{name} cannot be compiled into the cache: {error}. XDG_CACHE_HOME names another"
            ) from None
    try:
        return ctypes.CDLL(str(library))
    except OSError as error:
        raise KinrowError(f"{name} cannot be loaded: {error}. Delete that file") from None


class CompiledFamily:
    """A user's game in a library of its own, which stays loaded until the process ends."""

    def __init__(self, name: str, source: str) -> None:
        path = "avx2" if code_path().startswith("avx") else "portable"
        extra = shlex.split(os.environ.get("KINROW_CFLAGS", ""))
        library = _load(name, source, [*flags.COMMON, *flags.path_flags(path), "-O3", *extra])
        self.address = ffi.cast("void *", ctypes.c_size_t.in_dll(library, "kr_users_family").value)
        self.options = (ctypes.c_char_p.in_dll(library, "kr_users_options").value or b"").decode()
        traits: list[int] = list((ctypes.c_int * 3).in_dll(library, "kr_users_traits"))
        self.most_moves, self.has_points, self.has_chance = traits[0], *map(bool, traits[1:])
        ended = ctypes.cast(library.kr_users_game_has_ended, ctypes.c_void_p).value
        self.has_ended: Any = ffi.cast("int (*)(const kr_state *)", ended)  # by its own rules
