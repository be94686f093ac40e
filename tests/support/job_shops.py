"""Job shops for tests, and a check of a schedule that shares no code with the package."""

import itertools
import random

from inc2sat import Problem, no_overlap


class Shop:
    """Each job visits each machine once. `steps` has each step's name, machine and length."""

    def __init__(self, jobs, machines, seed=1, horizon=10**6, **options):
        rng, self.problem = random.Random(seed), Problem(search=True, **options)
        self.end = self.problem.integer("end", range(horizon + 1))
        self.jobs = [
            [(f"{job}.{k}", k, rng.randint(1, 99)) for k in rng.sample(range(machines), machines)]
            for job in range(jobs)
        ]
        self.steps = list(itertools.chain(*self.jobs))
        starts = {name: self.problem.integer(name, range(horizon + 1)) for name, _, _ in self.steps}
        for number, job in enumerate(self.jobs):
            following = [*(starts[name] for name, _, _ in job[1:]), self.end]
            for (name, _, length), then in zip(job, following, strict=True):
                self.problem.require(starts[name] + length <= then, label=f"job {number}")
        self.loads = []
        for machine in range(machines):
            tasks = [(starts[name], length) for name, k, length in self.steps if k == machine]
            self.problem.require(no_overlap(tasks), label=f"machine {machine}")
            self.loads.append(sum(length for _, length in tasks))

    def greedy(self, jobs):
        """Return the schedule in which the jobs take the machines in this order."""
        plan, free = {}, {}
        for job in jobs:
            ready = 0
            for name, machine, length in job:
                plan[name] = max(ready, free.get(machine, 0))
                ready = free[machine] = plan[name] + length
        return plan | {"end": max(free.values())}

    def is_valid(self, plan):
        by_start = sorted(self.steps, key=lambda step: (step[1], plan[step[0]]))
        machines = [list(steps) for _, steps in itertools.groupby(by_start, lambda step: step[1])]
        return all(
            plan[name] + length <= plan[then]
            for steps in [*self.jobs, *machines]
            for (name, _, length), (then, _, _) in itertools.pairwise([*steps, ("end", 0, 0)])
        )


IDLE_FORMS = ["alone", "machines", "jobs", "order", "tree", "lags", "fixed", "optional", "either"]


def idle_plan(package, form, count):
    """Return a solved problem of tasks that have room to spare."""
    rng, problem = random.Random(1), package.Problem(search=True)
    starts = [problem.integer(f"t{index}", range(10**6)) for index in range(count)]
    tasks = [(start, rng.randint(2, 9)) for start in starts]
    for index, (start, length) in enumerate(tasks[:-1]):
        if form in ("jobs", "order", "fixed", "lags") and index % 4 < 3:
            problem.require(start + length * (form != "order") <= starts[index + 1])
        if form == "lags" and index % 4 == 0:
            problem.require(starts[index + 1] <= start + 50)
        for later in starts[index + 1 : index + 4] if form == "tree" and index % 4 == 0 else ():
            problem.require(start + length <= later)
    machines = [tasks[k::3] for k in range(3)] if form in ("machines", "jobs") else [tasks]
    if form in ("optional", "either"):
        chosen = [problem.boolean(f"take {index}") for index in range(count)]
        machines = [[(*task, is_chosen) for task, is_chosen in zip(tasks, chosen, strict=True)]]
        machines += [[(*task[:2], ~task[2]) for task in machines[0]]] * (form == "either")
    if form in ("fixed", "optional", "either"):
        machines[-1] += [(0, 7), (12, 30), (10**6 - 20, 11)]
    for machine in machines:
        problem.require(package.no_overlap(machine))
    assert problem.solve()
    return problem
