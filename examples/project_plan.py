"""A kitchen refit: precedences, a deadline, and what-if questions. Times are working days."""

from inc2sat import Problem

TASKS = {  # days, and what must be finished first
    "strip out": (2, []),
    "plumbing": (3, ["strip out"]),
    "wiring": (4, ["strip out"]),
    "plaster": (3, ["plumbing", "wiring"]),
    "floor": (2, ["plaster"]),
    "cabinets": (4, ["plaster"]),
    "worktop": (1, ["cabinets", "floor"]),
}
DEADLINE = 17

plan = Problem()
start = {task: plan.integer(task, range(60)) for task in TASKS}
for task, (_, earlier) in TASKS.items():
    for other in earlier:
        plan.require(start[other] + TASKS[other][0] <= start[task], label=f"{other} before {task}")
deadline = plan.require(start["worktop"] + 1 <= DEADLINE, label=f"done by day {DEADLINE}")
bespoke = plan.boolean("bespoke cabinets")
plan.require(bespoke.implies(start["cabinets"] >= 13), label="bespoke cabinets arrive on day 13")


def show_windows(assume=()):
    for task, (days, _) in TASKS.items():
        earliest, latest = plan.bounds(start[task], assume)
        bar = " " * earliest + "#" * days + "." * (latest - earliest)
        print(f"  {task:10} starts on day {earliest:2} to {latest:2}  |{bar:{DEADLINE}}|")


print("The plan, with each task's slack as dots:")
show_windows()

print("\nWhat if the electrician cannot come before day 4?")
show_windows([start["wiring"] >= 4])

print("\nWhat if one person does the plumbing, and then the wiring?")
with plan.scope():
    plan.require(start["plumbing"] + 3 <= start["wiring"], label="one person")
    show_windows()

print("\nWhat if we order bespoke cabinets?")
print(plan.solve(assume=[bespoke]).explanation)

plan.retract(deadline)
earliest, _ = plan.bounds(start["worktop"], assume=[bespoke])
print(f"\nWithout the deadline, that would finish on day {earliest + 1}.")
