import os
import sys
from pathlib import Path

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
