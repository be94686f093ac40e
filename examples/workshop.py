"""A workshop that is scheduled, disrupted and repaired: `python workshop.py [CHART.svg]`."""

import sys
from itertools import pairwise

from gantt import COLOURS, Chart

from inc2sat import Problem, at_most, no_overlap

MACHINES = ["saw", "lathe", "welder", "paint booth"]
JOBS = {  # the machine and the minutes of each step, in order
    "gate": [("saw", 40), ("welder", 70), ("paint booth", 45)],
    "axle": [("saw", 30), ("lathe", 80), ("welder", 30)],
    "rail": [("welder", 40), ("saw", 35), ("paint booth", 50)],
    "hub": [("lathe", 50), ("paint booth", 30), ("welder", 30)],
    "rack": [("saw", 45), ("lathe", 40), ("paint booth", 35)],
}
SHIFT = 8 * 60
BREAKDOWN = 20, 40  # the saw's: when it starts, and for how long

shop = Problem(search=True, time_limit=30)
end = shop.integer("end", range(SHIFT))
steps = {
    (job, machine): (shop.integer(f"{job} on the {machine}", range(SHIFT)), minutes)
    for job, route in JOBS.items()
    for machine, minutes in route
}
for job, route in JOBS.items():
    times = [steps[job, machine] for machine, _ in route]
    for (start, minutes), (following, _) in pairwise([*times, (end, 0)]):
        shop.require(start + minutes <= following, label=f"the order of steps for the {job}")
for machine in MACHINES:
    tasks = [task for (_, used), task in steps.items() if used == machine]
    shop.require(no_overlap(tasks), label=f"there is one {machine}")

chart = Chart(0, 330)


def draw(title, plan, before):
    print(title)
    chart.panel(title, MACHINES, {minute: str(minute) for minute in range(0, 331, 30)})
    for (job, machine), (start, minutes) in steps.items():
        colour, has_moved = COLOURS[list(JOBS).index(job)], plan[start] != before[start]
        chart.bar(machine, plan[start], plan[start] + minutes, colour, job, has_moved)
        if has_moved:
            print(f"  {start} moves from minute {before[start]} to {plan[start]}")


# Of the shortest schedules, take the one that starts each step in turn as early as it can.
chosen = []
for time in [end, *(start for start, _ in steps.values())]:
    plan = shop.minimize(time, assume=chosen)
    chosen.append(time == plan.objective)
draw(f"The shortest schedule takes {plan[end]} minutes", plan, plan)
print(shop.solve(assume=[end <= 180]).explanation)

sawing = [task for (_, machine), task in steps.items() if machine == "saw"]
shop.require(no_overlap([*sawing, BREAKDOWN]), label="the saw is being mended")
for start, minutes in steps.values():
    if plan[start] + minutes <= BREAKDOWN[0]:
        shop.require(start == plan[start], label="what is done stays done")
shop.prefer(plan)
repaired = shop.solve()
moves = [start != plan[start] for start, _ in steps.values()]
moved = sum(repaired[move] for move in moves)
summary = f"{moved} of {len(steps)} steps move, and it takes {repaired[end]} minutes"
draw(f"The saw breaks down: {summary}", repaired, plan)
chart.bar("saw", BREAKDOWN[0], sum(BREAKDOWN), "#9ca3af", "broken")
for most in (moved - 1, len(moves)):
    best = shop.minimize(end, assume=[at_most(most, moves)])
    outcome = f"it can be done in {best.objective} minutes" if best else "it cannot be repaired"
    print(f"If at most {most} steps move, {outcome}")

if len(sys.argv) > 1:
    chart.save(sys.argv[1])
