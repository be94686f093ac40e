"""A kitchen refit in minutes, with working hours: `python project_plan.py [CHART.svg]`."""

import sys

from gantt import COLOURS, Chart

from inc2sat import Problem

HOUR, DAY = 60, 24 * 60
WEEK = ["Mon", "Tue", "Wed", "Thu", "Fri"]
SHIFTS = [
    (day * DAY + a * HOUR, day * DAY + b * HOUR) for day in range(5) for a, b in ((8, 12), (13, 17))
]
TASKS = {  # minutes of work, minutes of drying afterwards, and what must be finished first
    "strip out": (210, 0, []),
    "plumbing": (150, 0, ["strip out"]),
    "wiring": (225, 0, ["strip out"]),
    "plaster": (180, 20 * HOUR, ["plumbing", "wiring"]),
    "floor": (135, 6 * HOUR, ["plaster"]),
    "cabinets": (240, 0, ["plaster"]),
    "worktop": (90, 0, ["cabinets", "floor"]),
}
DEADLINE = 3 * DAY + 17 * HOUR


def clock(minute):
    return f"{WEEK[minute // DAY]} {minute % DAY // HOUR:2}:{minute % HOUR:02}"


def starts_that_fit(minutes):
    """A task is done within one shift."""
    return [range(opening, closing - minutes + 1) for opening, closing in SHIFTS]


plan = Problem()
start = {task: plan.integer(task, starts_that_fit(TASKS[task][0])) for task in TASKS}
for task, (_, _, earlier) in TASKS.items():
    for other in earlier:
        work, drying, _ = TASKS[other]
        plan.require(start[other] + work + drying <= start[task], label=f"{other} before {task}")
deadline = plan.require(
    start["worktop"] + TASKS["worktop"][0] <= DEADLINE, label="done by Thursday"
)
bespoke = plan.boolean("bespoke cabinets")
plan.require(
    bespoke.implies(start["cabinets"] >= 3 * DAY + 10 * HOUR), label="they arrive on Thursday at 10"
)

chart = Chart(6 * HOUR, DEADLINE + 2 * HOUR)
ticks = {
    day * DAY + hour * HOUR: clock(day * DAY + hour * HOUR) for day in range(4) for hour in (8, 17)
}
closed = list(
    zip([0] + [closing for _, closing in SHIFTS], [opening for opening, _ in SHIFTS], strict=False)
)


def show(title, assume=()):
    print(title)
    chart.panel(title, TASKS, ticks, closed)
    for task, (earliest, latest) in plan.windows(assume).items():
        print(f"  {task:10} starts from {clock(earliest)} to {clock(latest)}")
        chart.slack(task, earliest, latest + TASKS[task][0])
        chart.bar(task, earliest, earliest + TASKS[task][0], COLOURS[0])


show("The earliest plan, and how late each task may be")
show("What if the electrician cannot come before Tuesday?", [start["wiring"] >= DAY])

print("What if we order bespoke cabinets?")
print(plan.solve(assume=[bespoke]).explanation)
print("Which rules would have to go?", plan.relax([deadline], assume=[bespoke]))
plan.retract(deadline)
best = plan.minimize(start["worktop"], assume=[bespoke])
print(f"Then the work would end on {clock(best[start['worktop'] + TASKS['worktop'][0]])}.")

if len(sys.argv) > 1:
    chart.save(sys.argv[1])
