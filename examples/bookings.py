"""Bookings for one room arrive one by one, each with two possible hours to start.

One Boolean a booking chooses between its slots, and each overlap is one rule. Earlier bookings move
to their other slot whenever that makes room.
"""

from sortedcontainers import SortedKeyList

from inc2sat import Problem


class Room:
    def __init__(self):
        self.problem = Problem()
        self.slots = SortedKeyList(key=lambda slot: slot[0])  # (start, end, name, when it is used)
        self.longest = 0  # hours: a slot that starts this long before another cannot overlap it
        self.rules = {}  # by pair of names, the rules that keep them apart

    def book(self, name, hours, first, second):
        """Take a booking, or return the explanation of why it cannot fit."""
        problem, choice = self.problem, f"{name} at {first}"
        early = problem[choice] if choice in problem else problem.boolean(choice)
        mine = [(first, first + hours, name, early), (second, second + hours, name, ~early)]
        for start, end, _, used in mine:
            for other in self.slots.irange_key(start - self.longest, end, inclusive=(False, False)):
                other_start, other_end, other_name, other_used = other
                if other_end > start:
                    label = f"{name} at {start} overlaps {other_name} at {other_start}"
                    rule = problem.require(~(used & other_used), label=label)
                    self.rules.setdefault((name, other_name), []).append(rule)
        self.slots.update(mine)
        self.longest = max(self.longest, hours)
        result = problem.solve()
        if not result:
            self.cancel(name)
        return result.explanation

    def cancel(self, name):
        for pair in [pair for pair in self.rules if name in pair]:
            for rule in self.rules.pop(pair):
                self.problem.retract(rule)
        for index in reversed(range(len(self.slots))):
            if self.slots[index][2] == name:
                del self.slots[index]

    def timetable(self):
        result = self.problem.solve()
        return ", ".join(
            f"{name} {start}-{end}" for start, end, name, used in self.slots if result[used]
        )


def request(room, name, hours, first, second):
    refusal = room.book(name, hours, first, second)
    print(
        f"{name} wants {hours} h at {first} or {second}:",
        "refused" if refusal else room.timetable(),
    )
    if refusal:
        print(f"\n{refusal}\n")


if __name__ == "__main__":
    room = Room()
    request(room, "Choir", 2, 9, 14)
    request(room, "Yoga", 1, 10, 12)
    request(room, "Chess", 2, 11, 15)
    request(room, "Drama", 3, 10, 13)
    room.cancel("Chess")
    print("Chess cancels.")
    request(room, "Drama", 3, 10, 13)
