"""A camper van from a feature model: its flaws, what some choices entail, and the best price."""

from pathlib import Path

from inc2sat import read_uvl

model = read_uvl(Path(__file__).with_name("camper.uvl"))
analysis = model.analyze()
print(f"The model has {len(model.features)} features.")
print(f"No camper can have: {', '.join(analysis.dead)}")
print(f"Offered as an option, but never left out: {', '.join(analysis.false_optional)}")

chosen, settled = {}, model.forced()
for choice in ("Electric", "Toilet", "Roof bed", "Heating", "Outdoor pack"):
    print(f"\nYou choose: {choice}")
    wanted = {**chosen, choice: True}
    forced = model.forced(assume=wanted)
    if forced is None:
        print(f"Not possible. {model.solve(assume=wanted).explanation}")
        continue
    for name, value in forced.items():
        if name not in settled and name != choice:
            print(f"  {'+' if value else '-'} {name}")
    chosen, settled = wanted, forced

prices = {name: feature.attributes.get("price", 0) for name, feature in model.features.items()}
try:
    cheapest = model.minimize(prices, assume=chosen)
except ImportError as error:  # a goal of costs needs the extra `optimize`
    print(f"\n{error}")
else:
    parts = [feature for name, feature in model.features.items() if cheapest[name]]
    weight = sum(feature.attributes.get("weight", 0) for feature in parts)
    print(
        f"\nThe cheapest such camper costs {cheapest.objective:,} euros and weighs {weight:,} kg:"
    )
    for feature in parts:
        if "price" in feature.attributes:
            print(f"{prices[feature.name]:>8,}  {feature.name}")
