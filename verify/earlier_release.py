"""Holds a bundle to the earlier release that it claims, whose corrected methods cannot be run again."""

import re
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from ..core.corrections import Correction, corrections, superseded
from ..core.findings import Finding, finding
from ..core.inventory import Inventory
from ..core.ledger import Line
from ..core.quantities.factors import USER, Factor, Factors
from ..core.quantities.formula import evaluate
from ..core.quantities.terms import Term, leaves, operand, walk
from ..core.text import Text, t
from .differences import ABSOLUTE_TOLERANCE, RELATIVE_TOLERANCE, close, digits


def lacking_corrections(stated: Inventory, version: str) -> tuple[Correction, ...]:
    """Those of the releases after the run's. A run has all of a release's corrections or none."""
    reached = {each.from_release for name, each in corrections().items() if name in stated.corrections}
    newest = max(map(_numbers, (version, *reached)))
    return tuple(each for each in corrections().values() if _numbers(each.from_release) > newest)


def _numbers(version: str) -> tuple[int, ...]:
    return tuple(map(int, re.findall(r"[0-9]{1,6}", version)[:2]))


@dataclass(frozen=True)
class EarlierRelease:
    """The release that a bundle says it is from. With no corrections lacking, it excuses nothing."""

    lacking: tuple[Correction, ...]
    sealed_factors: Factors

    @cached_property
    def _releases(self) -> list[str]:
        """The newest first, so that the values just before the oldest win."""
        return sorted({each.from_release for each in self.lacking}, key=_numbers, reverse=True)

    @cached_property
    def old_values(self) -> Mapping[str, float]:
        return {name: x for release in self._releases for name, x in superseded(release).factors.items()}

    @cached_property
    def formulas(self) -> set[str]:
        return {formula for release in self._releases for formula in superseded(release).formulas}

    @cached_property
    def sealed_rows(self) -> Mapping[str, Factor]:
        return {row.id: row for row in self.sealed_factors.rows.values()}

    def is_default(self, row: Factor) -> bool:
        return row.edition not in (USER, self.sealed_factors.edition)

    def is_superseded(self, row: Factor) -> bool:
        return self.is_default(row) and self.old_values.get(row.id) == row.value

    def anachronisms(self) -> Iterator[Finding]:
        """A run made without a correction has that correction's factors as they were before it."""
        named = dict.fromkeys(name for each in self.lacking for name in each.factors)
        for name in named:
            row, old = self.sealed_rows.get(name), self.old_values.get(name)
            if (self.is_default(row) and row.value != old) if row else old is not None:
                stated = digits(row.value) if row else t("verify.nothing")
                found = t("verify.nothing") if old is None else digits(old)
                yield finding("error", "verify.not_earlier", factor=name, stated=stated, found=found)

    def at_old_factors_t(self, corrected: Line) -> float:
        """What today's equation gives with the values that the corrections replaced."""
        values = {}
        for term in walk(corrected.mass):
            row = self.sealed_rows.get(term.id) if term.role == "factor" else None
            if term.role == "derived":
                values[term] = evaluate(term.formula, {name: values[x] for name, x in term.inputs.items()})
            else:
                values[term] = row.value if row and self.is_superseded(row) else operand(term.value)
        return float(values[corrected.mass])


class Audit:
    """Checks that a sealed line is made of what the bundle's files and its release could give.

    `genuine` gives terms that were calculated here from the bundle's inputs. It is called only when needed.
    """

    def __init__(self, release: EarlierRelease, genuine: Callable[[], Iterable[Term]]) -> None:
        self.release, self._genuine = release, genuine

    @cached_property
    def _known(self) -> dict[Hashable, list[Term]]:
        known: dict[Hashable, list[Term]] = {}
        for term in walk(*self._genuine()):
            known.setdefault(_signature(term), []).append(term)
        return known

    def fault(self, sealed: Line) -> Text | None:
        """The first term that has no such origin."""
        for term in walk(sealed.mass):
            if term.role == "derived" and not self._is_known_formula(term):
                return t("verify.odd_formula", formula=term.formula[:200])
            if term.role != "derived" and not self._is_known_value(term):
                value = ", ".join(f"{x:.12g}" for x in np.atleast_1d(term.value)[:10])
                return t("verify.odd_value", name=term.label, value=value)
        return None if any(x.cells for x in leaves(sealed.mass)) else t("verify.no_cells")

    def _is_known_formula(self, term: Term) -> bool:
        listed = f"[{', '.join(term.inputs)}]"
        known = term.formula in self.release.formulas or _signature(term) in self._known
        # A sum or a series may have any number of inputs.
        return known or term.formula in (listed, f"sum({listed})")

    def _is_known_value(self, leaf: Term) -> bool:
        if leaf.role == "factor" and (row := self.release.sealed_rows.get(leaf.id)):
            return _equal(leaf.value, row.value)
        if leaf.role in ("constant", "assumption") and _is_bare(leaf):
            return True
        return any(_equal(leaf.value, other.value) for other in self._known.get(_signature(leaf), ()))


def _is_bare(leaf: Term) -> bool:
    """None, all, or a count of years: what a calculator writes itself, and a corrected one may no longer."""
    return leaf.value in (0, 1) or (leaf.unit == "yr" and bool(np.all(np.mod(leaf.value, 1) == 0)))


def _signature(term: Term) -> Hashable:
    """What a term is, apart from its value and from the words that a release may change."""
    if term.role == "derived":
        return term.formula
    cells = tuple((x.file, x.sheet, x.column_index, x.rows.first, x.rows.count) for x in term.cells)
    return term.role, term.unit, cells or (term.id if term.role in ("setting", "factor") else "")


def _equal(a: object, b: object) -> bool:
    if isinstance(a, float) and isinstance(b, float):
        return close(a, b)
    x, y = np.asarray(a, dtype=float), np.asarray(b, dtype=float)
    return x.shape == y.shape and np.allclose(x, y, RELATIVE_TOLERANCE, ABSOLUTE_TOLERANCE, equal_nan=True)


def arithmetic_faults(stated: Inventory) -> Iterator[Finding]:
    """In any release, each term of a line is its formula over its inputs."""
    wrong = {
        term
        for term in walk(*(line.mass for line in stated.lines))
        if term.role == "derived"
        and not _equal(
            term.value, evaluate(term.formula, {k: operand(x.value) for k, x in term.inputs.items()})
        )
    }
    for line in stated.lines if wrong else ():
        if term := next((term for term in walk(line.mass) if term in wrong), None):
            facts = {"year": stated.year, "ref": line.ref, "activity": line.activity, "gas": line.gas}
            yield finding("error", "verify.arithmetic", name=term.label, **facts)
