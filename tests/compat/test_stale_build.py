"""A checkout that still has the compiled engine of an earlier release."""

import shutil
import subprocess
import sys

from support.settings import ROOT


def test_an_engine_built_from_other_source_says_what_to_do(tmp_path):
    built = shutil.ignore_patterns("_compiled*", "__pycache__")
    shutil.copytree(ROOT / "inc2sat", tmp_path / "inc2sat", ignore=built)
    (tmp_path / "inc2sat/_compiled.py").write_text("import inc2sat._files.names", "utf-8")
    code = f"import sys; sys.path.insert(0, {str(tmp_path)!r}); import inc2sat"
    run = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True)
    assert run.stderr.splitlines()[-1].endswith("run `make build`, or install inc2sat again")
