"""`FeatureModel`, its analysis, and the functions that read one."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Mapping
from types import MappingProxyType
from typing import Any, NamedTuple, SupportsIndex

from inc2sat._base.clock import Clock
from inc2sat._base.errors import FormatWarning, InvalidTypeError, InvalidValueError
from inc2sat._base.text import in_quotes
from inc2sat._features.composition import Composition, read_parts
from inc2sat._features.feature_rules import add_rules
from inc2sat._features.tree import Feature
from inc2sat._files.source import Source
from inc2sat._pickles import as_call
from inc2sat._problem.language.conditions import Boolean
from inc2sat._problem.language.sums import Integer
from inc2sat._problem.problem import Problem

# With more candidates below one parent, one call of `forced` is cheaper than a solve for each.
_MOST_WHAT_IFS = 50


class Analysis(NamedTuple):
    """What `FeatureModel.analyze` has found. Each list has names, in the file's order."""

    core: list[str]
    """The features that every product has."""
    dead: list[str]
    """The features that no product has."""
    false_optional: list[str]
    """The features that are neither mandatory nor dead, but in every product with their parent."""

    def __reduce__(self) -> tuple[Any, ...]:
        return as_call(Analysis, *self)


class FeatureModel(Problem):
    """A `Problem` with search that has a tree of features. `read_feature_model` makes it.

    It has a Boolean for each feature, and a rule for the root, for each group and for each
    constraint. Each rule's label says it in words, and gives its line. `copy` and `pickle` keep the
    tree. `save` writes the problem alone, without the tree and the attributes, and so `load`
    returns a plain `Problem`.
    """

    def __init__(self, _composition: Composition | None = None) -> None:
        if not isinstance(_composition, Composition):
            raise InvalidTypeError(
                "a FeatureModel comes from a file: call read_feature_model(path)"
            )
        super().__init__(search=True)
        self._tree = _composition.tree
        add_rules(self, _composition)

    def __repr__(self) -> str:
        return f"<FeatureModel: {len(self.features)} features, level {self.level}>"

    @property
    def root(self) -> Feature:
        """The feature at the top of the tree."""
        return next(iter(self._tree.features.values()))

    @property
    def features(self) -> Mapping[str, Feature]:
        """The features by name, in the file's order."""
        return MappingProxyType(self._tree.features)

    def remove(self, variable: Boolean | Integer | str) -> None:
        """Take out a variable that you have added, as for any `Problem`. A feature cannot go."""
        if (name := self[variable].name) in self._tree.features:  # type: ignore[index]
            raise InvalidValueError(
                f"cannot remove {in_quotes(name)}, which is a feature of the tree: to rule it out, "
                "require its negation"
            )
        super().remove(variable)

    def _is_part_of(self, name: str, other: str) -> bool:
        """Explanations ask this, to say why a step leads from a feature to its parent."""
        feature = self._tree.features.get(name)
        return bool(feature and feature.parent and feature.parent.name == other)

    def analyze(self) -> Analysis | None:
        """Return the core, dead and false-optional features, or None if there is no product.

        It goes by the rules in force. It costs `forced`, and up to one what-if for each feature.

        >>> import io
        >>> text = "features\\n Car\\n  optional\\n   Radio\\n   Jet\\nconstraints\\n Radio & !Jet"
        >>> read_uvl(io.StringIO(text)).analyze()
        Analysis(core=['Car', 'Radio'], dead=['Jet'], false_optional=['Radio'])
        """
        return self._analysis(lambda _: None)

    def _analysis(self, progress: Callable[[float], None]) -> Analysis | None:
        clock, features = Clock(self.time_limit), self._tree.features
        clock.start()
        if (forced := self.forced()) is None:
            return None
        found: set[str] = set()
        for done, parent in enumerate(features.values()):
            if parent.groups:
                progress(done / len(features))
                clock.check()
                found.update(self._inevitable_children(parent, forced, clock))
        return Analysis(
            [name for name in features if forced.get(name)],
            [name for name in features if not forced.get(name, True)],
            [name for name in features if name in found],
        )

    def _inevitable_children(
        self, parent: Feature, forced: dict[str, int], clock: Clock
    ) -> list[str]:
        """Return the children that are not mandatory, yet in every product with their parent.

        Each product that lacks one candidate also clears the other candidates that it lacks.
        """
        groups = (group for group in parent.groups if group.kind != "mandatory")
        names = [child.name for group in groups for child in group.children]
        if parent.name in forced:
            return [name for name in names if forced.get(name)]
        if not names:
            return []
        found, product = [], self.solve({parent.name: True})
        names = [name for name in names if product[name]]
        if len(names) > _MOST_WHAT_IFS:
            return list(filter((self.forced({parent.name: True}) or {}).get, names))
        while names:
            clock.check()
            name = names.pop()
            if product := self.solve({parent.name: True, name: False}):
                names = [each for each in names if product[each]]
            else:
                found.append(name)
        return found

    @classmethod
    def load(cls, path: Source) -> Problem:  # type: ignore[override]
        """Read what `save` wrote, as a plain `Problem`."""
        return Problem.load(path)

    @classmethod
    def from_formula(  # type: ignore[override]
        cls, formula: Iterable[Iterable[SupportsIndex]], *, search: bool = False
    ) -> Problem:
        """Return a plain `Problem`, since a formula has no tree."""
        return Problem.from_formula(formula, search=search)


def read_feature_model(source: Source) -> FeatureModel:
    """Read a feature model in UVL or in FeatureIDE's XML, which it tells apart by their content.

    It takes linear time, except that a group such as `[2..5]` costs what `at_most` does.

    The source is a path or an open file, plain or compressed. UVL's imports are read from the
    file's own folder and below. A malformed file raises `FormatError`, and so do feature
    cardinalities, arithmetic and a document type in XML. An oddity gives a `FormatWarning`.

    >>> import io
    >>> tree = '<alt name="Car"><feature name="Petrol"/><feature name="Electric"/></alt>'
    >>> text = f"<featureModel><struct>{tree}</struct></featureModel>"
    >>> read_feature_model(io.StringIO(text)).forced(assume={"Petrol": True})
    {'Car': True, 'Petrol': True, 'Electric': False}
    """
    return _read(source, takes_xml=True)


def read_uvl(source: Source) -> FeatureModel:
    """Read a feature model as `read_feature_model` does, but only in UVL.

    >>> import io
    >>> model = read_uvl(io.StringIO("features\\n Car\\n  alternative\\n   Petrol\\n   Electric"))
    >>> model.rules
    [<Rule: every product has Car (line 2)>, <Rule: Car has exactly one of 2 options (line 3)>]
    """
    return _read(source, takes_xml=False)


def _read(source: Source, takes_xml: bool) -> FeatureModel:
    remarks: list[str] = []
    composition = Composition(read_parts(source, takes_xml, remarks.append), remarks.append)
    for remark in remarks:
        warnings.warn(remark, FormatWarning, stacklevel=3)
    return FeatureModel(composition)
