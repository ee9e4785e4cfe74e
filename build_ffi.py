"""Compiles csrc/ into the extension module kinrow.core._native."""

import os
import sysconfig
from concurrent.futures import ThreadPoolExecutor
from itertools import product
from pathlib import Path

from cffi import FFI
from setuptools import Extension
from setuptools.command.build_ext import build_ext

SOURCES = Path("csrc")
FAMILIES = sorted(SOURCES.glob("games/*.c"))
FLAGS = [
    "-std=c11",
    "-D_DEFAULT_SOURCE",
    "-O3",
    "-pthread",
    "-fno-math-errno",
    "-ffp-contract=off",  # a fused multiply-add would round differently on one path
    "-fvisibility=hidden",
    "-Wall",
    "-Wextra",
    "-Wno-psabi",  # vectors are passed only between inlined functions
]

# Each family is compiled once for each path, and kr_path_name picks among them at run time.
PATHS: dict[str, list[str]] = {"portable": []}
if sysconfig.get_platform().endswith("x86_64"):
    PATHS["avx2"] = ["-mavx2", "-mbmi", "-mbmi2", "-mpopcnt", "-mtune=haswell"]

ffi = FFI()
ffi.cdef((SOURCES / "kinrow.h").read_text(encoding="utf-8"))
ffi.set_source(
    "kinrow.core._native",
    '#include "base/api.h"',
    include_dirs=[str(SOURCES)],
    libraries=["m", "pthread"],
)


class BuildCore(build_ext):
    """Compiles the library with flags of its own for each file, and links it to cffi's glue."""

    def build_extension(self, ext: Extension) -> None:
        defines = [f"-DKR_HAS_{path.upper()}_PATH" for path in PATHS]
        defines.append("-DKR_FAMILIES=" + " ".join(f"FAMILY({file.stem})" for file in FAMILIES))
        shared = [file for file in sorted(SOURCES.rglob("*.c")) if file not in FAMILIES]
        with ThreadPoolExecutor(min(os.cpu_count() or 1, 8)) as compilers:
            parts = [compilers.submit(self._compile, shared, "shared", defines)]
            for (path, flags), family in product(PATHS.items(), FAMILIES):
                names = [f"-DKR_FAMILY={family.stem}", f"-DKR_PATH={path}"]
                parts.append(compilers.submit(self._compile, [family], path, flags + names))
        ext.extra_objects = [file for part in parts for file in part.result()]
        ext.depends = ext.extra_objects
        super().build_extension(ext)

    def _compile(self, files: list[Path], folder: str, flags: list[str]) -> list[str]:
        objects: list[str] = self.compiler.compile(
            [str(file) for file in files],
            output_dir=str(Path(self.build_temp, folder)),
            include_dirs=[str(SOURCES)],
            extra_postargs=FLAGS + flags,
        )
        return objects
