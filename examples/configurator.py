"""A bicycle configurator: after each choice it shows what is now forced, and why."""

from inc2sat import Problem, at_most_one

shop = Problem()
carbon, steel, aluminium = map(shop.boolean, ["carbon frame", "steel frame", "aluminium frame"])
motor, battery, dynamo = map(shop.boolean, ["motor", "battery", "dynamo"])
discs, rims, rack, seat = map(shop.boolean, ["disc brakes", "rim brakes", "rack", "child seat"])

shop.require(at_most_one([carbon, steel, aluminium]), label="a bicycle has one frame")
shop.require(discs ^ rims, label="brakes are disc or rim")
shop.require(motor.iff(battery), label="motor and battery come as a set")
shop.require(motor.implies(discs & aluminium), label="a motor needs discs and the aluminium frame")
shop.require(~(battery & dynamo), label="a battery replaces the dynamo")
shop.require(seat.implies(rack), label="the child seat sits on the rack")
shop.require(rack.implies(~carbon), label="carbon takes no rack")

chosen, settled = [], set()
for choice in (seat, motor, dynamo):
    print(f"You choose: {choice.name}")
    forced = shop.forced(assume=[*chosen, choice])
    if forced is None:
        print(f"Not possible. {shop.solve(assume=[*chosen, choice]).explanation}")
        continue
    chosen.append(choice)
    for name, value in forced.items():
        if name not in settled and name != choice.name:
            reasons = shop.why(shop[name] if value else ~shop[name], assume=chosen).labels
            print(f"  {'+' if value else '-'} {name}: {'; '.join(reasons)}")
    settled.update(forced)
