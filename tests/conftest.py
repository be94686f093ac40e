import gc
import os
import sys
from importlib import import_module
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import HealthCheck, settings

import inc2sat

# Last, so that it supplies `benchmarks` but never shadows the inc2sat under test.
sys.path.append(str(Path(__file__).parent.parent))

settings.register_profile(
    "quick", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.register_profile(
    "long", settings.get_profile("quick"), derandomize=False, max_examples=2000
)
settings.load_profile(os.environ.get("INC2SAT_PROFILE", "quick"))
ENGINE = "compiled" if inc2sat.COMPILED else "interpreted"


def pytest_sessionstart(session):
    expected = os.environ.get("INC2SAT_EXPECT", ENGINE)
    assert expected == ENGINE, f"expected the {expected} engine, but {inc2sat.__file__} is {ENGINE}"


def pytest_terminal_summary(terminalreporter):
    skipped = terminalreporter.stats.get("skipped", [])
    for tool in ("Chromium", "OR-Tools"):
        if count := sum(tool in str(report.longrepr) for report in skipped):
            terminalreporter.write_line(
                f"{count} tests were skipped, since {tool} is not installed.", yellow=True
            )


def take_out_our_modules():
    names = [name for name in sys.modules if name.partition(".")[0] == "inc2sat"]
    return {name: sys.modules.pop(name) for name in names}


@pytest.fixture(scope="module")
def source():
    """Import modules of the package from source, where every field can be read and set."""
    for name in inc2sat.__all__:  # or one that is first used meanwhile would come from the source
        getattr(inc2sat, name)
    built = take_out_our_modules()
    sys.modules["inc2sat._compiled"] = None
    yield lambda name: import_module(f"inc2sat.{name}")
    take_out_our_modules()
    sys.modules.update(built)


@pytest.fixture
def package(source):
    """The interpreted source, with a clock that reads the time at every chance."""
    with mock.patch.object(source("_clock"), "_WORK_BETWEEN_CHECKS", 1):
        yield sys.modules["inc2sat"]


@pytest.fixture
def no_gc_callbacks():
    """Python drops a Ctrl-C that lands in a callback of the collector, such as Hypothesis's."""
    callbacks = gc.callbacks.copy()
    gc.callbacks.clear()
    gc.collect()  # the same goes for the finalizers of what earlier tests have left
    yield
    gc.callbacks.extend(callbacks)
