"""Abuse: a right answer or a clear error, and never a crash."""

import itertools
import os
import random
import signal
import sys
import threading
from collections import deque

import pytest

import inc2sat
from inc2sat import Solver
from support import oracles
from support.checks import check
from support.formulas import chain, random_clauses
from support.fuzz_dimacs import fuzz
from support.limits import shrink
from support.processes import python
from support.settings import FAST, SANITIZED
from support.soak import soak


def test_a_short_soak_against_pysat():
    assert max(soak(30_000, seed=5)) > 500


def test_a_short_fuzz_of_the_readers():
    assert fuzz(5000, seed=5) > 500


def test_input_may_call_back_into_the_solver():
    solver = Solver()

    class Meddler:
        def __index__(self):
            solver.append_formula(chain(10, 3000))
            solver.pop(solver.level)
            return 2

    def clauses():
        yield [1, Meddler()]
        solver.push()
        assert solver.solve([-1, -2])
        yield [-1]

    assert solver.append_formula(clauses())
    assert solver.clauses()[-2:] == [[1, 2], [-1]] and solver.level == 1
    assert solver.solve([Meddler(), 1]) and solver.level == 0
    check(solver)


def test_input_may_empty_the_list_that_holds_it():
    class Vandal:
        def __index__(self):
            clause.clear()
            formula.clear()
            return 1

    clause = [Vandal(), 2]
    formula = [clause, [3], [4]]
    assert Solver(formula).clauses() == [[1, 2]]


def slow_solver():
    """Each literal above `size` fails only at the far end of a chain, so a backbone takes long."""
    size = 60_000 if FAST else 5000
    failing = [clause for x in range(size + 1, 2 * size) for clause in ([-x, 1], [-x, -size])]
    return Solver(chain(1, size) + failing), size


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs interval timers")
def test_a_thread_that_overlaps_another_is_refused_and_changes_nothing(no_gc_callbacks):
    solver, _ = slow_solver()
    count, refusals = solver.nof_clauses(), []

    def intrude():
        try:
            solver.add_clause([1])
        except RuntimeError as error:
            refusals.append(str(error))

    def let_the_other_thread_run(number, frame):
        thread = threading.Thread(target=intrude)
        thread.start()
        thread.join()
        raise KeyboardInterrupt

    previous = signal.signal(signal.SIGVTALRM, let_the_other_thread_run)
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.1)
        with pytest.raises(KeyboardInterrupt):
            solver.backbone()
    finally:
        signal.signal(signal.SIGVTALRM, previous)
    assert len(refusals) == 1 and "another thread" in refusals[0]
    assert solver.nof_clauses() == count


def test_two_threads_get_right_answers_or_a_clear_error():
    solver, added, wrong = Solver(chain(1, 50)), [], []

    def hammer(offset):
        for step in range(1500):
            try:
                solver.add_clause([-50, offset + step])
                added.append(step)
                if solver.solve([1, -offset - step]):
                    wrong.append(step)
            except Exception as error:
                if not (isinstance(error, inc2sat.Error) and "another thread" in str(error)):
                    wrong.append(error)

    threads = [threading.Thread(target=hammer, args=(offset,)) for offset in (100, 2000)]
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1e-5)
    try:
        for thread in threads:
            thread.start()
        for thread in threads:
            thread.join()
    finally:
        sys.setswitchinterval(interval)
    assert not wrong and solver.nof_clauses() == 49 + len(added)
    check(solver)


@pytest.mark.parametrize("stride", [1, 5])
def test_labels_that_run_out_at_either_end_are_renewed(stride):
    solver = shrink(Solver(), budget=1000, stride=stride)
    solver.append_formula(chain(1, 6))
    for step in range(3000):
        solver.prefer([-6] if step % 2 else [1])
        with solver.scope():
            assert solver.add_clause([7 + step % 2, 9]) and solver.add_clause([-9, -7])
    assert solver.stats.relabelled > 100 and solver._engine().graph.order.limit < 1000
    check(solver)


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs interval timers")
def test_ctrl_c_interrupts_a_long_query_and_leaves_the_solver_usable(no_gc_callbacks):
    solver, size = slow_solver()
    model, refusals = solver.get_model(), []

    def interrupt(number, frame):
        with pytest.raises(inc2sat.Error, match="in use") as caught:
            solver.add_clause([1])
        refusals.append(caught.value)
        raise KeyboardInterrupt

    previous = signal.signal(signal.SIGVTALRM, interrupt)
    try:
        for query in (
            solver.backbone,
            solver.enum_models,
            lambda: solver.prefer(range(size + 1, 2 * size)),
        ):
            signal.setitimer(signal.ITIMER_VIRTUAL, 0.1)
            with pytest.raises(KeyboardInterrupt):
                query()
            assert solver.get_model() == model and solver.entails([-size - 1])
    finally:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0)
        signal.signal(signal.SIGVTALRM, previous)
    assert len(refusals) == 3
    assert solver.remove_clause([-1, 2]) and solver.backbone() == []


@pytest.mark.skipif(not hasattr(signal, "setitimer"), reason="needs interval timers")
@pytest.mark.parametrize(
    "endless",
    [
        lambda solver: deque(solver.enum_models(), 0),
        lambda solver: solver.solve(itertools.repeat(1, 10**8)),
        lambda solver: solver.append_formula(itertools.repeat((1, 2), 10**8)),
        lambda solver: solver.try_formula([*chain(61, 30_000), [-30_000], *[[61]] * 30_000]),
        lambda solver: Solver(chain(1, 30_000)).solve_many([[1]] * 100_000),
        lambda solver: deque(map(Solver.get_model, itertools.repeat(Solver([[9000]]))), 0),
        lambda solver: deque(map(Solver.clauses, itertools.repeat(Solver(chain(1, 9000)))), 0),
    ],
)
def test_ctrl_c_stops_loops_that_run_no_python_code(no_gc_callbacks, endless):
    solver = Solver([[1, 60]])
    previous = signal.signal(signal.SIGVTALRM, signal.default_int_handler)
    try:
        signal.setitimer(signal.ITIMER_VIRTUAL, 0.05)
        with pytest.raises(KeyboardInterrupt):
            endless(solver)
    finally:
        signal.signal(signal.SIGVTALRM, previous)
    assert solver.clauses() == [[1, 60]]


def interrupt_at(count):
    """A trace function that raises as the engine makes so many calls."""
    calls = itertools.count()

    def trace(frame, event, argument):
        code = frame.f_code
        if f"{os.sep}_engine{os.sep}" in code.co_filename and next(calls) == count:
            raise KeyboardInterrupt

    return trace


@pytest.mark.skipif(inc2sat.COMPILED, reason="a compiled change cannot be interrupted")
@pytest.mark.parametrize("change", ["add", "batch", "pop", "remove"])
def test_an_interpreted_change_that_is_cut_short_is_undone(change):
    for count in itertools.count(0, 3):
        solver = shrink(Solver([[20, 21]] * 30 + [*chain(1, 8), [9, -9, 3]]), budget=10, batch=4)
        solver.push()
        solver.append_formula([[-5, 2], [-8, 6]])
        for _ in range(24):
            solver.remove_clause([20, 21])
        before = solver.clauses(), solver.level, solver.nof_vars()
        action = {
            "add": lambda s: s.add_clause([-7, 1]),
            "batch": lambda s: s.append_formula(random_clauses(random.Random(0), 30, 9)),
            "pop": lambda s: s.pop(),
            "remove": lambda s: s.remove_clause([-3, 4]),
        }[change]
        sys.settrace(interrupt_at(count))
        try:
            action(solver)
            break
        except KeyboardInterrupt:
            pass
        finally:
            sys.settrace(None)
        assert (solver.clauses(), solver.level, solver.nof_vars()) == before
        assert oracles.satisfies(solver.get_model(), before[0])
        check(solver)
    assert count > 10


CAPPED = """
import resource, sys
from support.checks import check
from support.formulas import chain
from inc2sat import Solver

size = int(sys.argv[1])
solver = Solver([*chain(1, 100), [-100, 1], [7]])
solver.push()
before = solver.clauses(), solver.get_model(), solver.level
batch = chain(50, size)
unlimited = resource.getrlimit(resource.RLIMIT_AS)
failures = 0
for megabytes in (1, 2, 4, 8, 16, 32, 64, 128, 4096):
    with open("/proc/self/statm") as statm:
        used = int(statm.read().split()[0]) * resource.getpagesize()
    resource.setrlimit(resource.RLIMIT_AS, (used + (megabytes << 20), unlimited[1]))
    try:
        solver.append_formula(batch)
        break
    except MemoryError:
        failures += 1
    finally:
        resource.setrlimit(resource.RLIMIT_AS, unlimited)
    assert (solver.clauses(), solver.get_model(), solver.level) == before
    check(solver)
assert solver.value(size)
print(failures)
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux" or SANITIZED, reason="needs an address space limit")
def test_running_out_of_memory_in_a_batch_leaves_the_solver_whole():
    result = python("-c", CAPPED, 1_000_000 if FAST else 60_000)
    assert result.returncode == 0, result.stderr
    assert int(result.stdout) >= 4
