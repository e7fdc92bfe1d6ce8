"""The lines of an earlier release's bundle that differ because their method has been corrected since."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import zip_longest

from ..core.corrections import Correction, in_order
from ..core.findings import Finding, finding
from ..core.grouping import by_key
from ..core.inventory import Inventory
from ..core.ledger import Line
from .differences import close, unlike_namesakes, without_equals
from .earlier_release import Audit, EarlierRelease


@dataclass(frozen=True)
class CorrectedLine:
    """One side is None for a line that a correction adds or removes."""

    sealed: Line | None
    corrected: Line | None
    corrections: tuple[Correction, ...]
    reproduced: bool  # today's equation gives the sealed figure at the old factors

    @property
    def line(self) -> Line:
        line = self.corrected or self.sealed
        assert line
        return line


@dataclass(frozen=True)
class CorrectedYear:
    sealed: Inventory
    corrected: Inventory
    lines: tuple[CorrectedLine, ...]

    def co2e_t(self, each: CorrectedLine) -> tuple[float | None, float | None]:
        """Sealed, and corrected."""
        sealed, corrected = each.sealed, each.corrected
        return sealed and self.sealed.co2e_t(sealed), corrected and self.corrected.co2e_t(corrected)


def corrections_of(years: Sequence[CorrectedYear]) -> tuple[Correction, ...]:
    return in_order(cause for year in years for line in year.lines for cause in line.corrections)


def corrected_year(stated: Inventory, found: Inventory, audit: Audit) -> tuple[CorrectedYear, list[Finding]]:
    """The differences that corrections explain, and why a covered line is still not to be believed."""
    explained, faults = [], []
    theirs, ours = (by_key(lines, _activity) for lines in _unmatched(stated, found))
    for key in ours | theirs:
        for pair in _pairs(theirs.get(key, []), ours.get(key, []), audit.release):
            if pair.sealed and not pair.reproduced and (fault := audit.fault(pair.sealed)):
                line = pair.sealed
                facts = {"year": stated.year, "ref": line.ref, "activity": line.activity, "gas": line.gas}
                faults.append(
                    replace(finding("error", "verify.not_genuine", fault=fault, **facts), ref=line.ref)
                )
            else:
                explained.append(pair)
    return CorrectedYear(stated, found, tuple(explained)), faults


def _unmatched(stated: Inventory, found: Inventory) -> tuple[list[Line], list[Line]]:
    """An equal mass under another name is the same line, renamed. Two zeros are no sign of that."""
    theirs, ours = unlike_namesakes(stated.lines, found.lines)
    said, got = without_equals((x for x in theirs if x.mass_t), (x for x in ours if x.mass_t))
    return said + [x for x in theirs if not x.mass_t], got + [x for x in ours if not x.mass_t]


def _activity(line: Line) -> tuple[str, ...]:
    """A correction may turn a removal into an emission."""
    return line.ref, line.gas, line.method.id, str(line.kind == "biogenic"), line.tags.get("item", "")


def _pairs(sealed: list[Line], corrected: list[Line], release: EarlierRelease) -> Iterator[CorrectedLine]:
    """Of one activity's lines, only those that a correction covers."""
    for got in list(corrected):
        causes = tuple(x for x in release.lacking if x.changes_a_factor_of(got))
        old_t = release.at_old_factors_t(got) if causes else None
        same = (x for x in sealed if old_t is not None and x.kind == got.kind and close(x.mass_t, old_t))
        if said := next(same, None):
            sealed.remove(said)
            corrected.remove(got)
            yield CorrectedLine(said, got, causes, reproduced=True)
    for said, got in zip_longest(sealed, corrected):
        causes = tuple(x for x in release.lacking if x.explains([said] * bool(said), [got] * bool(got)))
        # A change of values alone would have been reproduced above.
        if any("equation" in x.effects for x in causes) if said and got else causes:
            yield CorrectedLine(said, got, causes, reproduced=False)
