"""Compiles csrc/ into the extension modules of kinrow.native."""

import os
import re
import runpy
import sysconfig
from collections.abc import Iterator
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

from cffi import FFI
from setuptools import Extension
from setuptools.command.build_ext import build_ext

SOURCES = Path("csrc")
FAMILIES = sorted(
    file.stem for file in SOURCES.glob("games/*/*.h") if file.stem == file.parent.name
)
FAMILY_FILE = SOURCES / "family.c"
KERNELS_FILE = SOURCES / "training/kernels.c"
LAYERS_FILE = SOURCES / "eval/resnet/layers.c"
STEPPER_FILE = SOURCES / "python/stepper.c"
INTERFACES = [SOURCES / "kinrow.h", *sorted(SOURCES.rglob("interface.h"))]
SHARED = runpy.run_path("kinrow/native/flags.py")  # with the compiler of users' games
FLAGS: list[str] = SHARED["COMMON"]
path_flags = SHARED["path_flags"]

if "-g" not in os.environ.get("CFLAGS", ""):
    FLAGS.append("-g0")  # Python's own flags ask for debug information, which slows the build

# The families and kernels are compiled once for each path, and a network's layers for each of
# LAYER_PATHS. kr_path_name picks a path at run time.
PATHS = LAYER_PATHS = ["portable"]
if sysconfig.get_platform().endswith("x86_64"):
    PATHS, LAYER_PATHS = ["portable", "avx2"], ["portable", "avx2", "avx512"]

ffi = FFI()
for interface in INTERFACES:
    ffi.cdef(re.sub(r"(?m)^#.*", "", interface.read_text("utf-8")))
ffi.set_source(
    "kinrow.native._native",
    "".join(f'#include "{file.relative_to(SOURCES)}"\n' for file in INTERFACES),
    include_dirs=[str(SOURCES)],
    libraries=["m", "pthread"],
)


STEPPER = Extension(
    "kinrow.native._stepper",
    [str(STEPPER_FILE)],
    include_dirs=[str(SOURCES)],
    depends=[str(SOURCES / name) for name in ("family.h", "kinrow.h", "games/board.h")],
    define_macros=[("Py_LIMITED_API", "0x030B0000")],
    py_limited_api=True,
)


def family_flags(family: str) -> list[str]:
    return list(SHARED["family_flags"](SOURCES, family, f"games/{family}/{family}.h"))


def optimisation(path: str) -> list[str]:
    """Returns -O3, unless CFLAGS has a level of its own. The portable path on x86-64 serves only
    CPUs from before 2013, so it is spared the time: it then compiles over twice as quickly."""
    if re.search(r"(^|\s)-O", os.environ.get("CFLAGS", "")):
        return []
    return ["-O1" if path == "portable" and "avx2" in PATHS else "-O3"]


def units() -> Iterator[tuple[Path, str, list[str]]]:
    """Yields each file to compile, with a folder for its object and its flags. The long ones come
    first, so that the cores finish together."""
    for path in reversed(PATHS):
        flags = FLAGS + optimisation(path) + path_flags(path)
        for family in FAMILIES:
            yield FAMILY_FILE, f"{path}/{family}", flags + family_flags(family)
        yield KERNELS_FILE, path, flags
    flags = FLAGS + optimisation("any")
    for path in LAYER_PATHS:
        yield LAYERS_FILE, path, flags + path_flags(path)
    flags += [f"-DKR_HAS_{path.upper()}_PATH" for path in PATHS]
    flags.append("-DKR_FAMILIES=" + " ".join(f"FAMILY({name})" for name in FAMILIES))
    others = {FAMILY_FILE, KERNELS_FILE, LAYERS_FILE, STEPPER_FILE}
    for file in sorted(set(SOURCES.rglob("*.c")) - others):
        yield file, "once", flags


class BuildCore(build_ext):
    """Compiles the library with flags of its own for each file, and links it to cffi's glue."""

    def build_extension(self, ext: Extension) -> None:
        if ext.name == STEPPER.name:
            return super().build_extension(ext)
        with ThreadPoolExecutor(min(os.cpu_count() or 1, 16)) as compilers:
            parts = [compilers.submit(self._compile, *unit) for unit in units()]
        ext.extra_objects = [file for part in parts for file in part.result()]
        ext.depends = ext.extra_objects
        super().build_extension(ext)

    def _compile(self, file: Path, folder: str, flags: list[str]) -> list[str]:
        objects: list[str] = self.compiler.compile(
            [str(file)],
            output_dir=str(Path(self.build_temp, folder)),
            include_dirs=[str(SOURCES)],
            extra_postargs=flags,
        )
        return objects
