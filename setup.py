"""The part of the build that pyproject.toml cannot express."""

import runpy

from setuptools import find_namespace_packages, find_packages, setup

build = runpy.run_path("build_ffi.py")

setup(
    packages=[
        *find_packages(include=["kinrow*"]),
        "kinrow.csrc",  # users' games in C are compiled with these sources
        *(f"kinrow.csrc.{name}" for name in find_namespace_packages("csrc")),
        "kinrow.jobs",
        *(f"kinrow.jobs.{name}" for name in ("published", "pretrained")),
    ],
    cffi_modules=["build_ffi.py:ffi"],
    cmdclass={"build_ext": build["BuildCore"]},
    ext_modules=[build["STEPPER"]],
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
)
