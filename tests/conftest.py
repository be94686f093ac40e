import gc
import os
import shutil
import signal
import sys
from functools import partial
from importlib import import_module
from pathlib import Path
from unittest import mock

import pytest
from hypothesis import HealthCheck, settings

import inc2sat
from support.settings import LONG, NO_CP_SAT

# Last, so that it supplies `benchmarks` but never shadows the inc2sat under test.
sys.path.append(str(Path(__file__).parent.parent))

# So that a failed assertion in these modules shows its values, as it does in a test.
pytest.register_assert_rewrite("support.calls", "support.configurator", "support.dimacs_files")

settings.register_profile(
    "short", derandomize=True, deadline=None, database=None, suppress_health_check=list(HealthCheck)
)
settings.register_profile(
    "long", settings.get_profile("short"), derandomize=False, max_examples=2000
)
settings.load_profile("long" if LONG else "short")
ENGINE = "compiled" if inc2sat.COMPILED else "interpreted"
PROGRAMS = {
    "Graphviz": partial(shutil.which, "dot"),
    "Chromium": lambda: import_module("benchmarks.browser").find_chromium(),
}


def pytest_sessionstart(session):
    expected = os.environ.get("INC2SAT_EXPECT", ENGINE)
    assert expected == ENGINE, f"expected the {expected} engine, but {inc2sat.__file__} is {ENGINE}"


def pytest_collection_finish():
    gc.freeze()  # or each full collection would go through all the tests, and all that they import


def pytest_runtest_setup(item):
    for program, find in PROGRAMS.items():
        if item.get_closest_marker(f"needs_{program.lower()}") and not find():
            if os.environ.get("INC2SAT_PROGRAMS") == "required":
                pytest.fail(f"{program} is not installed", pytrace=False)
            pytest.skip(f"{program} is not installed")


def pytest_terminal_summary(terminalreporter):
    reasons = [str(report.longrepr) for report in terminalreporter.stats.get("skipped", [])]
    counts = {each: sum(f"{each} is not installed" in x for x in reasons) for each in PROGRAMS}
    if missing := [program for program in PROGRAMS if counts[program]]:
        terminalreporter.write_line(
            f"Skipped {sum(counts.values())} test(s) for want of {' and '.join(missing)}. To run "
            f"them: apt install {' '.join(missing).lower()}, or the like on your system.",
            yellow=True,
        )
    if count := sum(NO_CP_SAT in reason for reason in reasons):
        terminalreporter.write_line(f"Skipped {count} test(s), since {NO_CP_SAT}.", yellow=True)


@pytest.fixture(autouse=True)
def ctrl_c_is_not_ignored():
    """A shell starts a job in the background with it ignored, and children would inherit that."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)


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
    with mock.patch.object(source("_base.clock"), "_WORK_BETWEEN_CHECKS", 1):
        yield sys.modules["inc2sat"]


@pytest.fixture
def no_gc_callbacks():
    """Python drops a Ctrl-C that lands in a callback of the collector, such as Hypothesis's."""
    callbacks = gc.callbacks.copy()
    gc.callbacks.clear()
    gc.collect()  # the same goes for the finalizers of what earlier tests have left
    yield
    gc.callbacks.extend(callbacks)


@pytest.fixture(params=["with python-sat", "alone"])
def either(request):
    """Run a test with the fallback to python-sat, and again as if that were not installed."""
    if request.param == "alone":
        with mock.patch("inc2sat._cdcl.fallback._solvers", return_value=None):
            yield
    else:
        yield
