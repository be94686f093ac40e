"""Running a measurement in a process of its own, so that no memory or crash carries over."""

from __future__ import annotations

import multiprocessing
from collections.abc import Callable
from concurrent.futures import BrokenExecutor, ProcessPoolExecutor
from typing import Any


def isolated(job: Callable[..., Any], *arguments: Any) -> Any:
    """Return what a top-level function returns, or None if its process dies."""
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
        try:
            return pool.submit(job, *arguments).result()
        except BrokenExecutor:
            return None
