"""Small random feature models, and what they mean by brute force. Nothing here uses the package."""

import itertools
import operator

OPERATORS = {"<=>": operator.eq, "=>": operator.le, "|": operator.or_, "&": operator.and_}
STRENGTHS = {sign: strength for strength, sign in enumerate([*OPERATORS, "!"])}
KINDS = ["mandatory", "optional", "optional", "alternative", "or", "cardinality", "cardinality"]


def truth(expression, product):
    """An expression is a name, or a tuple of a sign and its operands."""
    if isinstance(expression, str):
        return expression in product
    sign, *operands = expression
    values = [truth(each, product) for each in operands]
    return not values[0] if sign == "!" else OPERATORS[sign](*values)


def random_expression(rng, names, depth):
    if depth == 0 or rng.random() < 0.2:
        return rng.choice(names)
    sign = rng.choice([*STRENGTHS, "|", "!"])
    return sign, *(random_expression(rng, names, depth - 1) for _ in range(1 + (sign != "!")))


def written(expression, rng, weakest=0):
    """It has the brackets that it needs, and now and then one more."""
    if isinstance(expression, str):
        return f'"{expression}"' if rng.random() < 0.1 else expression
    sign, first, *second = expression
    strength = STRENGTHS[sign]
    text = written(first, rng, strength)
    text = f"{text} {sign} {written(second[0], rng, strength + 1)}" if second else f"!{text}"
    return f"({text})" if strength < weakest or rng.random() < 0.1 else text


class Model:
    def __init__(self, rng, most=8):
        self.names = []  # in the file's order
        self.groups = []  # each is its parent, kind, least, most and children
        self.lines = ["features"]
        self.grow(rng, rng.randint(1, most), 1)
        self.constraints = [
            random_expression(rng, self.names, rng.randint(0, 4)) for _ in range(rng.randint(0, 3))
        ]
        self.lines += ["constraints", *(f"\t{written(each, rng)}" for each in self.constraints)]
        self.text = "\n".join(self.lines) + "\n"

    def grow(self, rng, size, depth):
        """Add a feature with a subtree of this size, and return its name."""
        self.names.append(name := f"F{len(self.names)}")
        self.lines.append("\t" * depth + name)
        size -= 1
        while size:
            sizes = [1] * rng.randint(1, size)
            for _ in range(rng.randint(0, size - len(sizes))):
                sizes[rng.randrange(len(sizes))] += 1
            size -= sum(sizes)
            kind, heading, least, most = random_group(rng, len(sizes))
            self.lines.append("\t" * (depth + 1) + heading)
            children = [self.grow(rng, each, depth + 2) for each in sizes]
            self.groups.append((name, kind, least, most, children))
        return name

    def allows(self, product):
        for parent, _, least, most, children in self.groups:
            count = len(product.intersection(children))
            if not (least <= count <= most if parent in product else count == 0):
                return False
        return self.names[0] in product and all(truth(x, product) for x in self.constraints)

    def products(self):
        return set(filter(self.allows, subsets(self.names)))

    def analysis(self, products):
        core = [name for name in self.names if all(name in each for each in products)]
        dead = [name for name in self.names if not any(name in each for each in products)]
        inevitable = {
            child
            for parent, kind, _, _, children in self.groups
            for child in children
            if kind != "mandatory" and all(child in each for each in products if parent in each)
        }
        return core, dead, [name for name in self.names if name in inevitable - set(dead)]


def random_group(rng, size):
    kind = rng.choice(KINDS)
    counts = {"mandatory": (size, size), "optional": (0, size), "alternative": (1, 1)}
    if kind != "cardinality":
        return kind, kind, *counts.get(kind, (1, size))
    least = rng.randint(0, size + (rng.random() < 0.1))
    most = rng.randint(least, size + 1)
    return kind, *rng.choice(
        [
            (f"[{least}..{most}]", least, most),
            (f"[{least}..*]", least, max(least, size)),
            (f"[{least}]", least, least),
        ]
    )


def subsets(names):
    sizes = range(len(names) + 1)
    return [frozenset(each) for size in sizes for each in itertools.combinations(names, size)]
