"""Building a house, in working days: `python house.py [PLAN.json]`.

It opens the plan in the browser, and prints the dates that go with your choices. Given a file, it
saves the plan there instead, for `inc2sat explore PLAN.json`.
"""

import sys

from inc2sat import Problem

DEADLINE = 100
TASKS = {  # days of work, and what must be finished first
    "permit": (10, []),
    "excavation": (5, ["permit"]),
    "foundation": (8, ["excavation"]),
    "drains": (4, ["excavation"]),
    "walls": (14, ["foundation"]),
    "roof": (8, ["walls"]),
    "windows": (4, ["walls"]),
    "facade": (9, ["roof", "windows"]),
    "plumbing": (7, ["roof", "drains"]),
    "wiring": (6, ["roof"]),
    "plaster": (8, ["plumbing", "wiring", "windows"]),
    "floors": (6, ["plaster"]),
    "kitchen": (4, ["floors"]),
    "painting": (5, ["plaster"]),
    "garden": (10, ["facade", "drains"]),
    "moving in": (0, ["kitchen", "painting", "garden"]),
}

plan = Problem()
cellar = plan.boolean("cellar")
heated_floors = plan.boolean("heated floors")
heat_pump = plan.boolean("heat pump")
oak_windows = plan.boolean("oak windows")
start = {task: plan.integer(task, range(DEADLINE + 1)) for task in TASKS}

for task, (_, earlier) in TASKS.items():
    for other in earlier:
        plan.require(start[other] + TASKS[other][0] <= start[task], label=f"{other} before {task}")
plan.require(start["roof"] <= start["walls"] + 20, label="walls are not left open to the rain")
plan.require(start["permit"] == 0, label="the permit has been applied for")
plan.require(cellar.implies(start["foundation"] >= 30), label="a cellar is dug by day 30")
plan.require(heat_pump.implies(heated_floors), label="a heat pump needs heated floors")
plan.require(heated_floors.implies(start["floors"] >= 80), label="the floor fitter comes on day 80")
plan.require(oak_windows.implies(start["windows"] >= 72), label="oak windows arrive on day 72")

if len(sys.argv) > 1:
    plan.save(sys.argv[1])
else:
    choices = plan.explore()
    for task, (earliest, latest) in plan.windows(assume=choices).items():
        print(f"{task:11} starts from day {earliest} to day {latest}")
