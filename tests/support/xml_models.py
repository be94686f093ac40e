"""Random models in FeatureIDE's XML, and what any such text means by brute force.

Nothing here uses the package.
"""

from xml.etree import ElementTree

from support.feature_models import subsets

TAGS = ["and", "or", "alt", "feature"]
MEANINGS = {
    "conj": all,
    "disj": any,
    "not": lambda values: not values[0],
    "imp": lambda values: values[0] <= values[1],
    "eq": lambda values: values[0] == values[1],
    "atmost1": lambda values: sum(values) <= 1,
}
DECORATIONS = [
    "<description>\n\tA &amp; B\n</description>",
    '<graphics key="collapsed" value="false"/>',
    '<property key="owner" type="custom" value="sales"/>',
    "<!-- <feature name='Z'/> -->",
    *["", "\n"] * 4,
]


def model(tree, *rules):
    constraints = "".join(f"\n<rule>{each}</rule>" for each in rules)
    sections = f"<struct>\n{tree}\n</struct>\n<constraints>{constraints}\n</constraints>"
    return f"<featureModel>\n{sections}</featureModel>"


def random_model(rng, most=7):
    names = []

    def feature(size):
        names.append(name := f"F{len(names)}")
        sizes = [1] * rng.randint(size > 1, size - 1)
        for _ in range(size - 1 - len(sizes)):
            sizes[rng.randrange(len(sizes))] += 1
        tag, flag = rng.choice(TAGS), rng.choice(["", ' mandatory="true"', ' mandatory="false"'])
        inner = rng.choice(DECORATIONS) + "".join(map(feature, sizes))
        return f'<{tag}{flag} name="{name}">{inner}</{tag}>'

    def formula(depth):
        if depth == 0 or rng.random() < 0.2:
            return f"<var>{rng.choice(names)}</var>"
        tag = rng.choice([*MEANINGS, "disj"])
        count = {"not": 1, "imp": 2, "eq": 2}.get(tag, rng.randint(1, 4))
        return f"<{tag}>{''.join(formula(depth - 1) for _ in range(count))}</{tag}>"

    tree = feature(rng.randint(1, most))
    rules = [rng.choice(DECORATIONS) + formula(rng.randint(0, 3)) for _ in range(rng.randint(0, 3))]
    return model(tree, *rules)


def among(element, tags):
    return [each for each in element if each.tag in tags]


class Meaning:
    def __init__(self, text):
        document = ElementTree.fromstring(text)
        [root] = (x for struct in among(document, ["struct"]) for x in among(struct, TAGS))
        self.features, stack = [], [root]
        while stack:
            self.features.append(stack.pop())
            stack += among(self.features[-1], TAGS)[::-1]
        self.names = [each.get("name") for each in self.features]
        rules = document.findall("constraints/rule")
        self.constraints = [x for rule in rules for x in among(rule, [*MEANINGS, "var"])]
        self.products = set(filter(self.allows, subsets(self.names)))

    def truth(self, element, product):
        if element.tag == "var":
            return (element.text if element.text in self.names else element.text.strip()) in product
        operands = among(element, [*MEANINGS, "var"])
        return MEANINGS[element.tag]([self.truth(each, product) for each in operands])

    @staticmethod
    def mandatory(parent):
        children = among(parent, TAGS)
        if parent.tag in ("or", "alt"):
            return children * (len(children) == 1)
        return [each for each in children if each.get("mandatory") == "true"]

    def allows(self, product):
        for parent in self.features:
            children = among(parent, TAGS)
            count = sum(each.get("name") in product for each in children)
            if parent.get("name") not in product:
                is_met = count == 0
            elif children and parent.tag in ("or", "alt"):
                is_met = count == 1 or (count > 1 and parent.tag == "or")
            else:
                is_met = all(each.get("name") in product for each in self.mandatory(parent))
            if not is_met:
                return False
        return self.names[0] in product and all(self.truth(x, product) for x in self.constraints)

    def analysis(self):
        if not (products := self.products):
            return None
        core = [name for name in self.names if all(name in each for each in products)]
        dead = [name for name in self.names if not any(name in each for each in products)]
        inevitable = {
            child.get("name")
            for parent in self.features
            for child in among(parent, TAGS)
            if child not in self.mandatory(parent)
            and all(child.get("name") in each for each in products if parent.get("name") in each)
        }
        return core, dead, [name for name in self.names if name in inevitable - set(dead)]
