"""Iterators that outlive an error.

A generator that has raised says from then on that it has no more items. After a time-out or Ctrl-C,
that would pass a part of the answer off as the whole.
"""

from __future__ import annotations

import threading
from collections.abc import Callable, Generator, Iterator
from typing import Any, NoReturn, TypeVar

from inc2sat._base.errors import InvalidTypeError, UsageError

_Item = TypeVar("_Item")


class Stream(Generator[_Item, None, None]):
    """An iterator that asks `item_at` for positions 0, 1, 2 and so on, until that returns None.

    A step can be cut short at any point, even after `item_at` has returned. The next step then asks
    for the same position again, so `item_at` must be able to repeat its newest step. If the item is
    in `_ready` already, the next step calls `check` instead, which raises if it is out of date.
    """

    def __init__(
        self, item_at: Callable[[int], _Item | None], check: Callable[[], object] = lambda: None
    ) -> None:
        self._check = check
        self._item_at: Callable[[int], _Item | None] | None = item_at  # None once it has ended
        self._position = 0
        self._ready: list[_Item] = []  # an item that has been found, and not handed out yet
        self._lock = threading.RLock()

    def __next__(self) -> _Item:
        while self._has_more():
            try:
                # Python handles Ctrl-C after each call, so a plain `pop()` could lose the item.
                return [*map(list.pop, [self._ready])][0]  # noqa: RUF015
            except IndexError:  # another thread has taken it
                continue
        raise StopIteration

    def _has_more(self) -> bool:
        with self._lock:
            if self._ready:
                self._check()
            elif self._item_at is not None:
                if (item := self._item_at(self._position)) is None:
                    self._item_at = None
                else:
                    self._position, self._ready = self._position + 1, [item]
            return self._item_at is not None

    def __reduce__(self) -> NoReturn:
        """A copy would share the state behind `item_at`, and so each would miss items."""
        raise InvalidTypeError("this iterator cannot be copied or pickled: make a list of it")

    def send(self, value: None) -> _Item:
        return next(self)

    def throw(self, *error: Any) -> _Item:
        """End the stream, and raise as a generator would. `close` comes here too."""
        self._item_at, self._ready = None, []
        return (item for item in self._ready).throw(*error)


def unless_cut_short(items: Iterator[_Item], complaint: str) -> Stream[_Item]:
    """Wrap an iterator that cannot resume after an error, so that each later step raises too."""
    asked = -1

    def item_at(position: int) -> _Item | None:
        nonlocal asked
        if position == asked:
            raise UsageError(complaint)
        asked = position
        return next(items, None)

    return Stream(item_at)
