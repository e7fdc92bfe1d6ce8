"""Runs the rules on a reading."""

from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass

from ...core.findings import DataError
from ..layout.drafts import Patch, patched
from .doubts import Doubt, Option
from .reading import Reading
from .rules import (
    classes,
    crossings,
    figures,
    labels,
    missing,
    periods,
    phrases,
    places,
    rates,
    rows,
    running,
    scales,
    secrets,
    values,
)

Rule = Callable[[Reading], Iterator[Doubt]]
# In the order of asking: an earlier answer often settles a later doubt.
RULES: Sequence[Rule] = (
    missing.decimal_mark,
    rows.labels_written_once,
    labels.voided_by_a_column,
    labels.voided_by_a_word,
    rows.struck_out,
    rows.superseded,
    labels.other_measures,
    classes.same_figures_again,
    places.territory_in_a_column,
    places.national_layout,
    crossings.trips_elsewhere,
    rows.subtotals,
    figures.short_of_the_total,
    figures.other_amounts,
    scales.scales_in_cells,
    values.unknown_words,
    missing.words_for_figures,
    places.cantons_in_a_column,
    places.district_codes,
    places.provinces_in_a_column,
    periods.fiscal_year,
    periods.dates_not_read,
    running.running_totals,
    running.meter_readings,
    running.no_longer_running,
    running.counts_added,
    figures.multipliers,
    scales.thousands,
    scales.other_unit,
    scales.unit_in_a_format,
    rates.for_each_thing,
    rates.rates,
    rates.households,
    rates.shares,
    scales.fractions_of_a_head,
    missing.missing_facts,
    missing.names_too_vague,
    missing.land_of_one_date,
    rates.people_as_trips,
    periods.several_years,
    periods.another_year,
    periods.part_of_a_year,
    periods.quarters_missing,
    places.another_place,
    crossings.site_of_a_landfill,
    crossings.waste_of_others,
    rows.repeated,
    rows.hidden,
    phrases.already_in_co2e,
    phrases.not_the_activity,
    classes.remarks_on_rows,
    classes.misspelt_headers,
    phrases.header_in_other_words,
    secrets.marks_in_cells,
    secrets.marks_written_once,
    secrets.marks_in_lines,
)
_MOST_ROUNDS = 16


@dataclass(frozen=True, eq=False)
class Study:
    reading: Reading
    doubts: Sequence[Doubt]  # the open ones
    replaced: frozenset[str] = frozenset()  # the codes of warnings that a doubt, open or settled, covers

    @property
    def counts(self) -> bool:
        waits = self.reading.numbered and any(doubt.blocks for doubt in self.doubts)
        return not waits and not self.reading.entry.get("confirmar")


def study(reading: Reading) -> Study:
    if not reading.counted or not reading.amounts:
        return Study(reading, ())
    found = [doubt for rule in RULES for doubt in rule(reading)]
    explained = {
        *(words for doubt in found for words in doubt.words),
        *(str(x) for seen in reading.entry.get("revisado", {}).values() for x in seen),
    }
    asked_about = {doubt.column for doubt in found}
    found += (doubt for doubt in classes.unknown_classes(reading) if doubt.column not in asked_about)
    found += phrases.unknown_phrases(reading, explained)
    unseen = [
        x for x in found if not x.subject or not all(reading.has_seen(x.subject, words) for words in x.words)
    ]
    return Study(reading, unseen, frozenset(code for doubt in found for code in doubt.replaces))


def answered(doubt: Doubt, option: Option, typed: object = None) -> Patch:
    patch = option.patch(typed) if callable(option.patch) else option.patch
    seen = {"revisado": {doubt.subject: list(doubt.words)}} if doubt.subject else {}
    return {**patch, **patched({key: patch[key] for key in seen if key in patch}, seen)}


def withheld(studied: Study) -> Reading:
    """The reading that counts while rows may be confidential. One mark can lead to another."""
    reading, doubts = studied.reading, studied.doubts
    for _ in range(_MOST_ROUNDS):
        if not (doubt := next((doubt for doubt in doubts if doubt.withholds), None)):
            break
        try:
            reading = reading.with_patch(answered(doubt, doubt.options[0]))
        except DataError:
            return reading.with_patch({"fijos": {"confidencial": True}})
        doubts = study(reading).doubts
    return reading


@dataclass(frozen=True, eq=False)
class Draft:
    """A guess with its sure doubts settled, and the turns that were taken on the way."""

    study: Study
    turns: Sequence[tuple[Reading, Doubt]]


def drafted(reading: Reading) -> Draft:
    turns: list[tuple[Reading, Doubt]] = []
    studied = study(reading)
    while len(turns) < _MOST_ROUNDS:
        taken = [(doubt.subject, doubt.text) for _, doubt in turns]
        doubt = next((x for x in studied.doubts if x.sure and (x.subject, x.text) not in taken), None)
        if doubt is None:
            break
        turns.append((studied.reading, doubt))
        with suppress(DataError):
            studied = study(studied.reading.with_patch(answered(doubt, doubt.options[0])))
    return Draft(studied, turns)
