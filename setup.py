"""Compile each module that has a .pxd beside it, or none where there is no working C compiler.

INC2SAT_BUILD chooses otherwise: `compiled` fails rather than fall back, `interpreted` compiles
nothing, and `checked` compiles with AddressSanitizer, UBSan and bounds checks.
"""

from __future__ import annotations

import os
import tempfile
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CCompilerError, ExecError, PlatformError

MODE = os.environ.get("INC2SAT_BUILD") or "auto"
if MODE not in ("auto", "compiled", "interpreted", "checked"):
    raise SystemExit(f"INC2SAT_BUILD must be compiled, interpreted or checked, not {MODE!r}")
CHECKED = MODE == "checked"
ENGINE = Path("inc2sat", "_engine", "storage")
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]
DIRECTIVES = {
    "language_level": 3,
    "annotation_typing": False,  # annotations are for mypy; the sidecars give the C types
    "infer_types": True,
    "auto_pickle": False,
    "binding": False,  # plain method descriptors are the quickest to call
    "embedsignature": True,
    "embedsignature.format": "clinic",
    "cdivision": True,
    "boundscheck": CHECKED,
    "nonecheck": CHECKED,
}


def extensions() -> list[Extension]:
    sidecars = sorted(Path("inc2sat").rglob("*.pxd"))
    return [
        Extension(
            ".".join(sidecar.with_suffix("").parts),
            [sidecar.with_suffix(".py").as_posix()],
            include_dirs=[str(ENGINE)],
            depends=[(ENGINE / "native.h").as_posix()],
            define_macros=[("INC2SAT_CHECKED", None)] if CHECKED else [],
        )
        for sidecar in sidecars
        if sidecar.stem != "native" and MODE != "interpreted"
    ]


class BuildAllOrNone(build_ext):
    """Compiled modules call each other in C, so none can be left interpreted."""

    def build_extensions(self) -> None:
        if MODE == "auto" and not self.compiler_works():
            self.warn(
                "no working C compiler: installing the interpreted engine, which is far slower"
            )
            self.extensions = []
            return
        from Cython.Build import cythonize

        self.parallel = os.cpu_count()
        translated = cythonize(
            self.extensions,
            build_dir=self.build_temp,
            compiler_directives=DIRECTIVES,
            quiet=True,
        )
        for extension, translation in zip(self.extensions, translated, strict=True):
            extension.sources = translation.sources
            if self.compiler.compiler_type == "unix":
                tuning = ["-O1", "-g1", *SANITIZERS] if CHECKED else ["-O3", "-g0"]
                extension.extra_compile_args = [*tuning, "-fno-wrapv"]
                extension.extra_link_args = SANITIZERS if CHECKED else []
        super().build_extensions()

    def compiler_works(self) -> bool:
        with tempfile.TemporaryDirectory() as folder:
            probe = Path(folder, "probe.c")
            probe.write_text("#include <Python.h>\n")
            try:
                self.compiler.compile([str(probe)], output_dir=folder)
            except (CCompilerError, ExecError, PlatformError, OSError):
                return False
        return True


setup(ext_modules=extensions(), cmdclass={"build_ext": BuildAllOrNone})
