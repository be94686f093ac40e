"""A limit that a Problem cannot state is added in CP-SAT. It needs the extra `optimize`."""

from ortools.sat.python import cp_model

from inc2sat import Problem, no_overlap

TASKS = {"cut": (60, 1), "weld": (90, 2), "wire": (120, 1), "paint": (45, 2), "pack": (30, 1)}
CREW = 2  # people, of whom each task takes the second of its numbers for so many minutes

problem = Problem(search=True)
starts = {name: problem.integer(name, range(480)) for name in TASKS}
for first, then in [("cut", "weld"), ("weld", "pack"), ("wire", "pack"), ("paint", "pack")]:
    problem.require(starts[first] + TASKS[first][0] <= starts[then], f"{first} before {then}")
problem.require(no_overlap((starts[name], TASKS[name][0]) for name in ("weld", "paint")), "one bay")
print("With enough people, packing starts at minute", problem.minimize("pack").objective)

model, variables = problem.to_cp_sat()
intervals = [
    model.new_fixed_size_interval_var(variables[name], minutes, name)
    for name, (minutes, _) in TASKS.items()
]
model.add_cumulative(intervals, [people for _, people in TASKS.values()], CREW)
model.minimize(variables["pack"])
solver = cp_model.CpSolver()
if solver.solve(model) != cp_model.OPTIMAL:
    raise SystemExit("The crew cannot do it in a day.")

# The problem now stands on that plan. It still knows nothing of the crew.
problem.prefer({name: solver.value(variable) for name, variable in variables.items()})
plan = problem.solve()
print(f"With a crew of {CREW}, it starts at minute", plan["pack"])
print(plan.as_dict())
