"""`with x.scope():` for anything that can push and pop."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Protocol, TypeVar


class _Stack(Protocol):
    @property
    def level(self) -> int: ...
    def push(self) -> None: ...
    def pop(self, n: int = 1) -> None: ...


_AnyStack = TypeVar("_AnyStack", bound=_Stack)


@contextmanager
def scoped(stack: _AnyStack) -> Iterator[_AnyStack]:
    level = stack.level
    try:
        stack.push()
        yield stack
    finally:
        stack.pop(max(0, stack.level - level))
