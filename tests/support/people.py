"""Someone who uses the page at random, and checks that it has lost nothing that they asked for.

What a click means is read from the screen as it was at that click. The steps are then replayed on a
problem of their own.
"""

import re

from support.explorer_client import camper

OPTIONS = ["Electric", "Diesel", "Shower", "Fridge", "Oven", "Boiler"]
SIGNS = {"≥": "min", "≤": "max"}
WORDS = re.compile(r'(leaving out )?"([^"]*?)(?: ([≥≤]) (\d+))?"')
WATCH = """addEventListener("click", ({ target, detail }) => {
  const button = target.closest("button");
  const [row, card] = [button?.closest(".row"), button?.closest(".reason")];
  if (button && detail === 1) window.seen = {
    name: button.ariaLabel ?? button.textContent,
    row: row && {
      ...row.dataset, isWaiting: row.matches(".waiting"), isBusy: row.parentNode.ariaBusy,
    },
    heading: card?.querySelector("h2").textContent,
    obstacles: [...card?.querySelectorAll(".obstacle") ?? []].map((x) => x.textContent).join(),
  };
}, true)"""


def shop():
    model = camper()
    week = model.integer("week", range(60))
    model.require(model["Electric"].implies(week >= 30))
    model.require(model["Fridge"].implies(week <= 40))
    return model


def choices_in(text):
    """A choice is a name, a relation and a value."""
    return [
        (name, SIGNS[sign], int(bound)) if sign else (name, "is", not is_left_out)
        for is_left_out, name, sign, bound in WORDS.findall(text)
    ]


def wanted_in(heading):
    if typo := re.match(r'"(\d+)\.5" is not a whole', heading):
        return "week", "typo", int(typo[1])
    [(name, relation, value)] = choices_in(heading)
    return name, relation, False if heading.endswith("needed?") else value


def as_mapping(choices):
    mapping = {}
    for name, relation, value in choices:
        mapping[name] = value if relation == "is" else {**mapping.get(name, {}), relation: value}
    return mapping


class Person:
    def __init__(self, tab, rng):
        self.tab, self.rng, self.problem = tab, rng, shop()
        self.bounds = rng.sample(range(60), 60)  # each is typed once
        # A step that changes nothing leaves the list in its turn, so whether Undo meets it depends
        # on timing. There is a list of steps for each way in which that can have gone.
        self.histories = {()}
        self.dismissed = set()
        tab.page.add_init_script(WATCH)
        tab.page.evaluate(WATCH)

    def act(self):
        tab, rng = self.tab, self.rng
        kind = rng.choice([*["option"] * 6, *["bound", "side", "top"] * 2, "reload", "pause"])
        if kind == "option":
            name = f"{rng.choice(['Choose', 'Choose', 'Leave out'])} {rng.choice(OPTIONS)}"
            assert self.press(tab.button(name), rng.choice([1, 1, 2])) == name
        elif kind == "top":
            self.press(tab.button(rng.choice(["Undo", "Undo", "Undo", "Reset", "Complete"])), 1)
        elif kind == "side":
            self.press_in_the_side()
        elif kind == "bound":
            relation, bound = rng.choice(["min", "max"]), self.bounds.pop()
            label = f"week is at {'least' if relation == 'min' else 'most'}"
            is_typo = rng.random() < 0.2
            tab.type(label, f"{bound}.5" if is_typo else str(bound), wait=False)
            self.note(("typo" if is_typo else "change", ("week", relation, bound), ()))
        elif kind == "reload":
            tab.page.reload()
            tab.row("week").wait_for()
        else:
            tab.page.wait_for_timeout(300)

    def press_in_the_side(self):
        """Its buttons come and go, so this aims at a place, and may hit another or none."""
        boxes = self.tab.page.locator("#choices .close, .offer, .refused .close").evaluate_all(
            "(buttons) => buttons.map((each) => each.getBoundingClientRect().toJSON())"
        )
        if boxes:
            self.press(self.rng.choice(boxes), self.rng.choice([1, 2]))

    def press(self, target, count):
        self.tab.page.evaluate("window.seen = null")
        self.tab.press_slowly(target, self.rng.choice([0, 100]), count)
        seen = self.tab.page.evaluate("window.seen")
        if seen:
            self.interpret(**seen)
        return seen and seen["name"]

    def interpret(self, name, row, heading, obstacles):
        if row:
            self.interpret_row(name, **row)
        elif name == "Undo":
            self.histories = {x for steps in self.histories for x in self.undone(steps)}
        elif name in ("Reset", "Complete"):
            self.note((name, None, ()))
        elif name.startswith("Take back"):
            self.note(("drop", None, tuple(choices_in(name))))
        elif name == "Close this reason" and not heading.startswith("Your bound"):
            self.dismissed.add(wanted_in(heading))
        elif name.startswith(("Choose it", "Leave it", "Set ", "Drop")):
            dropped = choices_in(obstacles or re.split("[Dd]rop|$", name, maxsplit=1)[1])
            self.note(("change", None if name[0] == "D" else wanted_in(heading), tuple(dropped)))

    def interpret_row(self, name, status, isWaiting, isBusy, intended=None):
        value, option = name.startswith("Choose"), name.removeprefix("Leave out ").split()[-1]
        shown = {"chosen": True, "left-out": False}.get(status)
        own = {"true": True, "false": False}.get(intended) if isWaiting else shown
        asks_why = (
            own is None and status == ("needed" if value else "ruled-out") and isBusy == "false"
        )
        if own == value:
            self.note(("drop", None, ((option, "is", value),)))
        elif not asks_why:
            self.note(("change", (option, "is", value), ()))

    def note(self, step):
        self.histories = {(*steps, step) for steps in self.histories}

    def replayed(self, steps):
        """Return the selection, the places of the steps that changed it, and the refusals."""
        selection, accepted, refused = ((), False), [], {}
        for place, (kind, wanted, dropped) in enumerate(steps):
            named = [each for each in dropped if kind == "drop" or each in selection[0]]
            gone = {each[:2] for each in (wanted, *named) if each}
            kept = tuple(each for each in selection[0] if each[:2] not in gone)
            new = {"Reset": ((), False), "Complete": (kept, True)}.get(kind, selection)
            if kind in ("change", "drop") and (wanted or kept != selection[0]):
                new = (*kept, wanted) if wanted else kept, False
            if slot := (wanted or (dropped and dropped[0]) or ())[:2]:
                refused.pop(slot, None)
            if kind == "typo":
                refused[slot] = "week", "typo", wanted[2]
            elif not self.problem.solve(as_mapping(new[0])):
                refused[slot] = wanted
            elif new != selection:
                selection, accepted = new, [*accepted, place]
        return selection, accepted, set(refused.values())

    def undone(self, steps):
        """Yield what may be left. Undo passes over a step only if that is no longer in the list."""
        last = max(self.replayed(steps)[1], default=-1)
        for place in range(max(last, 0), len(steps)):
            if steps[place][0] != "undone":
                yield (*steps[:place], *(("undone", *each[1:]) for each in steps[place:]))
        if last < 0:
            yield steps

    def check(self):
        tab, problem = self.tab, self.problem
        download = tab.download()
        tab.settle()
        labels = tab.page.locator("#choices .close").evaluate_all(
            "(x) => x.map((y) => y.ariaLabel)"
        )
        choices = tuple(choices_in(" ".join(labels)))
        is_complete = tab.page.locator("#completion").is_visible()
        told = self.dismissed | set(map(wanted_in, tab.refusals()))
        outcomes = list(map(self.replayed, self.histories))
        assert any(
            selection == (choices, is_complete) and refused <= told
            for selection, _, refused in outcomes
        ), (choices, is_complete, told, outcomes, self.histories)

        mapping, truths = as_mapping(choices), tab.truths()
        low, high = problem.windows(mapping)["week"]
        assert tab.said("week").startswith(f"from {low} to {high},")
        if is_complete:
            assert problem.solve([*self.conditions(mapping), *self.conditions(download)])
            assert download == {**truths, "week": download["week"]}
        else:
            forced = {x: y for x, y in problem.forced(mapping).items() if x != "week"}
            assert (download, truths) == (mapping, forced)
        tab.press("Done")
        returned = tab.client.returned()
        assert sorted(map(str, returned)) == sorted(map(str, self.conditions(download)))

    def conditions(self, mapping):
        for name, value in mapping.items():
            variable = self.problem[name]
            if isinstance(value, dict):
                yield from (
                    variable >= y if x == "min" else variable <= y for x, y in value.items()
                )
            elif isinstance(value, bool):
                yield variable if value else ~variable
            else:
                yield variable == value
