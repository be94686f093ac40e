"""`with x.scope():` for anything that can push and pop."""

from __future__ import annotations

from contextlib import ContextDecorator
from typing import Generic, Protocol, TypeVar


class _Stack(Protocol):
    @property
    def level(self) -> int: ...
    def push(self) -> None: ...
    def pop(self, n: int = 1) -> None: ...


_AnyStack = TypeVar("_AnyStack", bound=_Stack)


class ScopeContext(ContextDecorator, Generic[_AnyStack]):
    """It is no generator, since one that Ctrl-C left waiting would pop whenever it was freed."""

    def __init__(self, stack: _AnyStack) -> None:
        self._stack = stack
        self._levels: list[int] = []  # several, if it decorates a function that calls itself

    def __enter__(self) -> _AnyStack:
        level = self._stack.level
        try:
            self._stack.push()
            self._levels.append(level)
            return self._stack
        except BaseException:
            self._pop_to(level)
            raise

    def __exit__(self, *error: object) -> None:
        level = self._levels[-1]
        try:
            self._pop_to(level)
        except BaseException:  # a pop that Ctrl-C has cut short has left the scope open
            self._pop_to(level)
            raise
        finally:
            self._levels.pop()

    def _pop_to(self, level: int) -> None:
        self._stack.pop(max(0, self._stack.level - level))
