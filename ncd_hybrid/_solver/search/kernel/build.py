"""The build step that compiles the kernel. pyproject.toml names it, and nothing imports it."""

import os
from pathlib import Path

from Cython.Build import cythonize
from setuptools import Extension
from setuptools.command.build_ext import build_ext
from setuptools.errors import BaseError, CCompilerError

_PACKAGE = "ncd_hybrid._solver.search.kernel"
_SHARED = f"{_PACKAGE}._cython"
"""Cython's own support code, which is compiled once and not into each module."""


class BuildKernel(build_ext):
    """Compiles every module or none, since a compiled one cannot call an interpreted one.

    With NCD_HYBRID_BOUNDS_CHECKS set, an index out of range is reported as an IndexError, which fails any test.
    """

    def run(self) -> None:
        self.force, self.parallel = True, os.cpu_count()
        try:
            super().run()
        except (BaseError, CCompilerError) as error:
            self.warn(f"the search will be interpreted, since it could not be compiled: {error}")
            for extension in self.extensions:
                Path(self.get_ext_fullpath(extension.name)).unlink(missing_ok=True)
            self.extensions = []

    def build_extensions(self) -> None:
        modules = [Extension(each.name, each.sources) for each in self.extensions if each.name != _SHARED]
        translated = cythonize(  # type: ignore[no-untyped-call]
            [*modules, Extension(_SHARED, [str(Path(self.build_temp, "_cython.c"))])],
            build_dir=self.build_temp,
            force=True,
            shared_utility_qualified_name=_SHARED,
            compiler_directives={
                "language_level": 3,
                "annotation_typing": False,
                "infer_types": True,
                "boundscheck": bool(os.environ.get("NCD_HYBRID_BOUNDS_CHECKS")),
                "wraparound": False,
                "initializedcheck": False,
                "cdivision": True,
            },
        )
        sources = {each.name: each.sources for each in translated}
        for extension in self.extensions:
            extension.sources = sources[extension.name]
            extension.extra_compile_args = ["-O2", "-g0"] if self.compiler.compiler_type == "unix" else []
        super().build_extensions()
