"""Causes of a change that have a name: a correction of Cantonal, or another edition of the IPCC."""

from dataclasses import dataclass
from functools import cached_property

from ...core.corrections import Correction, corrections_between
from ...core.inventory import Inventory
from ...core.quantities.terms import leaves
from ...core.references import named_refs
from ...core.text import Text, t
from .causes import Lines, data_terms

IPCC = "ipcc"  # the id of a switch of edition; any other id is a correction's


@dataclass(frozen=True)
class NamedCause:
    """`change_t` is the factor and method parts of the net total, in the lines that it touches.

    A line that two causes touch counts whole in both.
    """

    id: str
    reason: Text
    refs: tuple[str, ...]
    change_t: float

    @property
    def message(self) -> Text:
        tonnes = round(self.change_t, 1) if abs(self.change_t) >= 1 else self.change_t
        return t("compare.named", reason=self.reason, refs=named_refs(self.refs), tonnes=tonnes)


@dataclass(frozen=True)
class Revisions:
    """What, besides the user's data and factors, differs between two inventories."""

    before: Inventory
    after: Inventory

    @cached_property
    def corrections(self) -> list[Correction]:
        return corrections_between(self.before.corrections, self.after.corrections)

    @cached_property
    def reasons(self) -> dict[str, Text]:
        """By id."""
        reasons = {
            each.id: t(
                "compare.by_correction"
                if each.id in self.after.corrections
                else "compare.without_correction",
                release=each.from_release,
                reason=each.reason,
            )
            for each in self.corrections
        }
        old, new = self.before.settings.ipcc, self.after.settings.ipcc
        return reasons | ({IPCC: t("compare.other_ipcc", before=old, after=new)} if old != new else {})

    def touching(self, then: Lines, now: Lines) -> tuple[str, ...]:
        """The ids of those that can be why one activity's lines differ."""
        found = [
            each.id
            for each in self.corrections
            if (each.explains(then, now) if each.id in self.after.corrections else each.explains(now, then))
        ]
        switched = IPCC in self.reasons and _ipcc_defaults(then) != _ipcc_defaults(now)
        return (*found, IPCC) if switched and self._is_edition_change(then, now) else tuple(found)

    def _is_edition_change(self, then: Lines, now: Lines) -> bool:
        """Other data may use other defaults too, but only the Refinement brings rows of its own."""
        refined, other = (now, then) if self.after.settings.ipcc == "2019" else (then, now)
        own = any(edition == "IPCC-2019" for _, edition in _ipcc_defaults(refined) - _ipcc_defaults(other))
        return own or self.same_inputs(then, now)

    def same_inputs(self, then: Lines, now: Lines) -> bool:
        """Whether those lines rest on one year of files that did not change, and on the same settings."""
        files = {at.file for leaf in data_terms([*then, *now]) for at in leaf.cells}
        old, new = ({x.path: x.sha256 for x in side.files} for side in (self.before, self.after))
        amounts = [{(x.id, x.value) for x in data_terms(side) if not x.cells} for side in (then, now) if side]
        same_files = all(file in old and old[file] == new.get(file) for file in files)
        return self.before.year == self.after.year and same_files and amounts[0] == amounts[-1]


def _ipcc_defaults(lines: Lines) -> set[tuple[str, str]]:
    used = leaves(*(line.mass for line in lines))
    return {(leaf.id, leaf.edition) for leaf in used if leaf.edition.startswith("IPCC")}
