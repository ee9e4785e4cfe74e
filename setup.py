"""The part of the build that pyproject.toml cannot express."""

import runpy

from setuptools import setup

setup(
    cffi_modules=["build_ffi.py:ffi"],
    cmdclass={"build_ext": runpy.run_path("build_ffi.py")["BuildCore"]},
    options={"bdist_wheel": {"py_limited_api": "cp311"}},
)
