"""The compiler's flags for the C core. The build reads this file too, so it imports no kinrow."""

import re
import sysconfig
from pathlib import Path

COMMON = [
    "-std=c11",
    "-D_DEFAULT_SOURCE",
    "-pthread",
    "-fno-math-errno",
    "-ffp-contract=off",  # a fused multiply-add would round differently on one path
    "-fvisibility=hidden",
    "-Wall",
    "-Wextra",
    "-Wno-psabi",  # vectors are passed only between inlined functions
]
if not sysconfig.get_platform().endswith("x86_64"):
    COMMON.append("-fno-strict-aliasing")  # see MAY_ALIAS in csrc/base/simd.h

# On x86-64, the families and kernels are compiled for the first two paths, and a network's layers
# for all three. Elsewhere there is only the first.
_AVX2 = ["-mavx2", "-mfma", "-mbmi", "-mbmi2", "-mlzcnt", "-mpopcnt"]
BY_PATH = {
    "portable": [],
    "avx2": [*_AVX2, "-mtune=haswell"],
    "avx512": [*_AVX2, "-mavx512f", "-mtune=icelake-server"],
}


def path_flags(path: str) -> list[str]:
    return [f"-DKR_PATH={path}", *BY_PATH[path]]


def family_flags(sources: Path, family: str, header: str) -> list[str]:
    """Returns the flags that make family.c the family of the game in that header."""
    kinds = re.findall(r"eval/(\w+)/evaluator.h", (sources / "eval/kinds.h").read_text("utf-8"))
    return [
        f"-DKR_FAMILY={family}",
        f'-DKR_GAME_HEADER="{header}"',
        "-DKR_EVALUATORS(X)=" + " ".join(f"X({kind})" for kind in kinds),
    ]
