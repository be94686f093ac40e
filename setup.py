"""Compile the engine, or leave it interpreted where there is no working C compiler.

INC2SAT_BUILD chooses otherwise: `compiled` fails rather than fall back, `interpreted` compiles
nothing, and `checked` compiles with assertions, AddressSanitizer, UBSan and bounds checks.
"""

from __future__ import annotations

import os
import sys
import tempfile
from pathlib import Path

from setuptools import Extension, setup
from setuptools.command.build_ext import build_ext
from setuptools.errors import CCompilerError, CompileError, ExecError, PlatformError

sys.path.insert(0, str(Path(__file__).parent))
from builder.modules import BuildError
from builder.unit import NATIVE_STEM, UNIT, write_c

MODE = os.environ.get("INC2SAT_BUILD") or "auto"
if MODE not in ("auto", "compiled", "interpreted", "checked"):
    raise SystemExit(f"INC2SAT_BUILD must be compiled, interpreted or checked, not {MODE!r}")
CHECKED = MODE == "checked"
SANITIZERS = ["-fsanitize=address,undefined", "-fno-sanitize-recover=all"]


class BuildUnit(build_ext):
    def build_extensions(self) -> None:
        if MODE == "auto" and not self.compiler_works():
            self.warn(
                "no working C compiler: installing the interpreted engine, which is far slower"
            )
            self.extensions = []
            return
        [unit] = self.extensions
        try:
            unit.sources = [str(write_c(Path(self.build_temp, "unit"), CHECKED))]
        except BuildError as error:
            raise CompileError(str(error)) from None
        if self.compiler.compiler_type == "unix":
            tuning = ["-O1", "-g1", *SANITIZERS] if CHECKED else ["-O3", "-g0"]
            unit.extra_compile_args = [*tuning, "-fno-wrapv"]
            unit.extra_link_args = SANITIZERS if CHECKED else []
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


unit = Extension(
    UNIT,
    sources=[],
    include_dirs=[str(NATIVE_STEM.parent)],
    depends=[NATIVE_STEM.with_suffix(".h").as_posix()],
    define_macros=[("INC2SAT_CHECKED", None)] if CHECKED else [],
)
setup(ext_modules=[] if MODE == "interpreted" else [unit], cmdclass={"build_ext": BuildUnit})
