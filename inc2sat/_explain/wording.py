"""How every explanation speaks of something that is true or false.

The user *chooses* it or *leaves it out*. As a consequence, it is *needed* or *ruled out*.
"""

from __future__ import annotations

from collections.abc import Sequence

from inc2sat._base.text import joined, listed_briefly
from inc2sat._explain.story import Step

Setting = tuple[str, bool]  # a name as it is shown, and its value
_ROOM = 60  # characters, for the names in one step
_ROOM_FOR_CHOICES = 150
_MOST_IN_A_HEADLINE = 2


def _names(settings: Sequence[Setting], value: bool) -> list[str]:
    return [name for name, each in settings if each == value]


def _state(value: bool) -> str:
    return "needed" if value else "ruled out"


def all_follow(names: Sequence[str], value: bool) -> str:
    return f"{listed_briefly(names, 'and', _ROOM)} {'are' if names[1:] else 'is'} {_state(value)}"


def one_follows(settings: Sequence[Setting]) -> str:
    """Return the statement that at least one of some settings holds."""
    parts = []
    for value in (True, False):
        if len(names := _names(settings, value)) > 2:
            parts.append(f"one of {listed_briefly(names, 'and', _ROOM)} is {_state(value)}")
        elif names:
            parts.append(f"{joined(names, 'or')} is {_state(value)}")
    return ", or else ".join(parts)


def supposed(name: str, value: bool) -> str:
    return f"{name} is {'chosen' if value else 'left out'}"


def choice_steps(settings: Sequence[Setting]) -> list[Step]:
    return [
        Step(listed_briefly(names, "and", _ROOM_FOR_CHOICES), lead=lead)
        for value, lead in ((True, "You chose"), (False, "You left out"))
        if (names := _names(settings, value))
    ]


def against_a_choice(name: str, value: bool) -> str:
    return f"you {'chose' if value else 'left out'} {name}"


def against_a_step(name: str, value: bool) -> str:
    return f"{name} is already {_state(value)}"


def demand(name: str, value: bool) -> str:
    """Return what a rule or a clause does, as the rest of a sentence that starts with it."""
    return f"{'requires' if value else 'rules out'} {name}"


def _choosing(settings: Sequence[Setting]) -> list[str]:
    verbs = ((True, "choose"), (False, "leave out"))
    return [
        f"{verb} {joined(names)}" for value, verb in verbs if (names := _names(settings, value))
    ]


def proviso(settings: Sequence[Setting], others: Sequence[str] = ()) -> str:
    """Return the end of a headline, which names the choices and any other assumptions."""
    if (count := len(settings) + len(others)) > _MOST_IN_A_HEADLINE:
        return f", given {count:,} of your choices"
    parts = _choosing(settings) + [f"assume {joined(others)}"] * bool(others)
    return f" if you {joined(parts)}" if parts else ""


def refusal(settings: Sequence[Setting]) -> str:
    """Return the headline for some choices that conflict."""
    if len(settings) > _MOST_IN_A_HEADLINE:
        return f"These {len(settings):,} choices are not possible together."
    if len(settings) > 1 and settings[0][1] == settings[1][1]:
        verb = "choose" if settings[0][1] else "leave out"
        return f"You cannot {verb} both {settings[0][0]} and {settings[1][0]}."
    return f"You cannot {'both ' * (len(settings) > 1)}{joined(_choosing(settings))}."
