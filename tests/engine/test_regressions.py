"""The shortest sequences of changes that exposed a bug in the engine, real or put in on purpose."""

import pytest

from support.written_histories import replay

HISTORIES = {
    "a merge is undone after its component has flipped": "-2 3, push, -3 2, prefer 3, pop",
    "a piece stood before the leader of its merge": "-1 3, -1 4, -4 1, push, -3 4, pop",
    "the only detour lies in a later scope": "-3 1, -2 1, -1 3, push, -3 2, remove -3 1, pop",
    "a clause with a detour is named by a merge": "-2 1, push, -2 1, -1 2, remove -2 1",
    "a removal ends half of a conflict": "-3 1, -1 -3, 3 2, -2 3, -1 2, remove -2 3",
    "both searches follow one edge of a cycle": "push, -2 4, -4 2, pop",
    "older scopes order the regrouped pieces": "-3 5, push, -3 5, -5 3, remove -3 5, pop",
    "a lower scope's merge is rebuilt": "-2 1, -1 3, -3 1, push, -1 2, remove -2 1",
    "the backward search ends at a true barrier": "-4 2, -4 2, -3 -1, -2 3",
}


@pytest.mark.parametrize("budget", [1, 1000])
@pytest.mark.parametrize("name", HISTORIES)
def test_a_history(name, budget):
    replay(HISTORIES[name], budget)
