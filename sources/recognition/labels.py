"""Which columns of words give a table's names, period, place and unit."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import combinations

from ...core.geography.places import district_names
from ...core.names import match_key
from ..formats.sheet import shown
from ..layout.columns import Header, Profile
from ..layout.headers import column_named
from ..layout.regions import HEADING, Region
from ..parsing.cells import is_year
from ..parsing.layout_words import listed
from ..parsing.periods import read_period, read_year_part
from ..parsing.phrases import roles_of, tokens_of
from ..parsing.spans import span_in
from ..parsing.values import DATE, Owner, unit_named
from .kinds import Kind
from .meanings import canton_in, name_in, pack_in, site_in, unit_in

_MOST_WORDS = 150  # of a column, that are tried
_LEAST_SHARE = 0.4  # of a column's words, for it to hold a kind of value
_MOSTLY = 0.6  # of a column's words, for it to hold periods or districts
_LEAST_MONTH_HEADINGS = 0.9
_LEAST_CANTONS, _LEAST_CANTONS_WITH_OURS = 0.8, 0.5
_LEAST_UNITS, _LEAST_BARE_UNITS, _LEAST_STRAY_UNITS = 0.5, 0.3, 0.05
_LONGEST_PERIOD, _LONGEST_UNIT, _LONGEST_PACK = 39, 29, 11  # characters

# A column's score for a name is the share of its words that give one, with these corrections.
_WEAK = 0.7  # what a word counts for when it only suggests a name
_IGNORED = 0.5  # and when it is one that the source leaves out
_WITH_UNIT = _CALLED_SO = 0.45
_TIE_BREAK = 0.05
_LEAST_OPTIONAL_SCORE = 0.1
_LEAST_GAIN = 0.1  # for two columns to be read together
_MOST_PAIRED = 3


@dataclass(frozen=True, eq=False)
class Label:
    """A column, the headings over the rows, or several of them read together."""

    names: tuple[str, ...]  # as an entry gives them
    header: Header
    cells: Sequence[str]
    figures: bool = False

    @cached_property
    def words(self) -> list[str]:
        return [cell for cell in dict.fromkeys(self.cells) if cell][:_MOST_WORDS]

    @property
    def roles(self) -> frozenset[str]:
        return roles_of(self.header.text)

    @property
    def written(self) -> str | list[str]:
        return self.names[0] if len(self.names) == 1 else list(self.names)

    @property
    def is_heading(self) -> bool:
        return self.names == (HEADING,)

    @property
    def filled(self) -> int:
        return sum(map(bool, self.cells))

    def share(self, test: Callable[[str], object]) -> float:
        """Of its words that pass the test. A test that gives a float counts for that much."""
        results = map(test, self.words)
        passed = sum(result if isinstance(result, float) else bool(result) for result in results)
        return passed / max(1, len(self.words))


def labels_of(region: Region, amounts: Sequence[Profile]) -> list[Label]:
    data = [
        at
        for at, (row, _) in enumerate(region.rows)
        if any(amount.cells[at] for amount in amounts) and row not in region.outline.adds_up
    ]
    found = []
    for column in region.columns:
        if column not in amounts:
            cells = [shown(column.cells[at]) for at in data]
            found.append(Label((region.name_of(column.index),), column.header, cells, column.figures))
    headings = [region.outline.headings.get(region.rows[at][0], "") for at in data]
    return [label for label in (*found, Label((HEADING,), Header(""), headings)) if label.words]


def joined(one: Label, other: Label) -> Label:
    cells = [" ".join(filter(None, pair)) for pair in zip(one.cells, other.cells, strict=True)]
    return Label((*one.names, *other.names), Header(f"{one.header.text} {other.header.text}"), cells)


@dataclass(frozen=True)
class _NameSearch:
    """Weighs columns as the giver of one of a source's names."""

    name: str
    kind: Kind
    owner: Owner

    def found_in(self, text: str, weak: bool = True) -> str | None:
        return name_in(text, self.kind, self.name, weak)

    def strength(self, text: str) -> float:
        if self.found_in(text, weak=False):
            return 1.0
        return _WEAK if self.found_in(text) else _IGNORED * self.kind.says("ignore", text)

    def coverage(self, label: Label) -> float:
        """Headings speak only for the rows under them."""
        return label.share(self.strength) * (label.filled / len(label.cells) if label.is_heading else 1.0)

    def score(self, label: Label) -> float:
        coverage, is_main = self.coverage(label), self.name == self.kind.names[0]
        column = column_named(label.header.lower, self.kind.schema, self.owner.farm)
        called_so = bool(column and column[0].name == self.name)
        is_aside = bool(label.roles & {"remark", "name"}) and not called_so
        with_unit = is_main and any(map(self._has_name_and_unit, label.words))
        return (
            coverage
            + _WITH_UNIT * with_unit
            + _CALLED_SO * (called_so and (is_main or coverage > 0))
            - _TIE_BREAK * is_aside
            + _TIE_BREAK * label.filled / len(label.cells) * (coverage > 0)
        )

    def _has_name_and_unit(self, text: str) -> bool:
        return bool(self.found_in(text, weak=False) and unit_in(text, self.kind))

    def improves(self, pair: Label, alone: Label) -> bool:
        """A pair names more rows, or more finely: "Café" in one column, "con sombra" in the next."""
        if pair.share(self.strength) > self.coverage(alone) + _LEAST_GAIN:
            return True
        rows = list(dict.fromkeys(zip(pair.cells, alone.cells, strict=True)))[:_MOST_WORDS]
        return any((self.found_in(both) or "").startswith(f"{self.found_in(one)}_") for both, one in rows)


def label_for(name: str, labels: Sequence[Label], kind: Kind, owner: Owner) -> tuple[Label, float] | None:
    """The column that gives most rows one of those names, and the share of its words that do."""
    search = _NameSearch(name, kind, owner)
    worded = (label for label in labels if not label.figures and not _is_place(label))
    likeliest = sorted(worded, key=search.score, reverse=True)[:_MOST_PAIRED]
    if not likeliest:
        return None
    alone = likeliest[0]
    naming = [label for label in likeliest if label.share(search.found_in)]
    pairs = (joined(*pair) for pair in combinations(naming, 2))
    better = [pair for pair in pairs if search.improves(pair, alone)]
    best = max(better, key=lambda pair: pair.share(search.strength), default=alone)
    optional = not kind.schema.columns[name].required and not kind.schema.one_of
    if max(search.score(best), search.score(alone)) <= (_LEAST_OPTIONAL_SCORE if optional else _LEAST_SHARE):
        return None
    return best, best.share(search.strength)


def _is_place(label: Label) -> bool:
    return not listed("places").isdisjoint(tokens_of(label.header.lower)[:2])


def _first(labels: Sequence[Label]) -> Label | None:
    return labels[0] if labels else None


def _found(columns: dict[str, Label | None]) -> dict[str, Label]:
    return {name: label for name, label in columns.items() if label}


def period_columns(labels: Sequence[Label], kind: Kind) -> dict[str, Label]:
    timely = [label for label in labels if _may_date_rows(label)]
    years = [label for label in timely if _mostly(label, _is_a_year)]
    others = [label for label in timely if label not in years]
    months = [label for label in others if _mostly(label, _is_a_month) and not _numbers_other_periods(label)]
    dates = [label for label in others if label not in months and _mostly(label, _is_a_date)]
    months += [label for label in others if _is_month_headings(label)]
    parts = [label for label in timely if _mostly(label, read_year_part)]
    if kind.schema.by_month and not kind.schema.monthly:
        # The day on which a herd was counted does not make it one month's.
        years = years or [label for label in (*dates, *months, *parts) if _has_several_years(label)]
        return _found({"anio": _first(years), "mes": _first(months) if kind.averaged else None})
    return _found({"anio": _first(years), "mes": _first(months or parts), DATE: _date_of(dates)})


def _may_date_rows(label: Label) -> bool:
    only_identifies = "identifier" in label.roles and "time" not in label.roles
    return "other_date" not in label.roles and not only_identifies


def _mostly(label: Label, is_period: Callable[[str], object]) -> bool:
    """Figures are periods only if they are all years, or if their header says so."""
    may_be_periods = not label.figures or "time" in label.roles or all(map(is_year, label.words))
    return may_be_periods and label.share(is_period) > _MOSTLY


def _numbers_other_periods(label: Label) -> bool:
    return label.figures and not listed("other_periods").isdisjoint(tokens_of(label.header.text))


def _is_month_headings(label: Label) -> bool:
    return label.is_heading and label.share(_speaks_of_one_month) > _LEAST_MONTH_HEADINGS


def _has_several_years(label: Label) -> bool:
    return len({span.years for span in map(span_in, label.words) if span}) > 1


def _is_a_year(text: str) -> bool:
    span = span_in(text) if len(text) <= _LONGEST_PERIOD else None
    if not span or not span.years or span.first.month:
        return False
    period = read_period(text)
    return not (period and period.month)


def _is_a_month(text: str) -> bool:
    period = read_period(text)
    return bool(period.month and not period.day) if period else _speaks_of_one_month(text)


def _is_a_date(text: str) -> bool:
    period = read_period(text) or read_period(text, month_first=True)
    return bool(period and period.year)


def _speaks_of_one_month(text: str) -> bool:
    span = span_in(text) if len(text) <= _LONGEST_PERIOD else None
    return span is not None and span.months == 1


def _date_of(dates: Sequence[Label]) -> Label | None:
    """A bill's first and last day, before the day on which it was issued."""
    first = _first([label for label in dates if "first_day" in label.roles])
    last = _first([label for label in dates if "last_day" in label.roles and label is not first])
    if first and last:
        return joined(first, last)
    return min(dates, key=lambda label: "ticket" in label.roles, default=None)


def place_columns(labels: Sequence[Label], kind: Kind, owner: Owner) -> dict[str, Label]:
    if owner.territory:
        return {}
    worded = [
        label for label in labels if not label.figures and "provincia" not in tokens_of(label.header.text)
    ]
    sites = [label for label in worded if kind.schema.inbound and _is_headed_as_site(label)]
    districts = [label for label in worded if _is_headed_as_district(label)]
    cantons = [label for label in worded if label not in (*sites, *districts) and holds_cantons(label, owner)]
    located = [label for label in sites if label.share(site_in) > _LEAST_SHARE]
    if not cantons:  # the districts must then be the owner's own
        ours = district_names(owner.canton or "")
        districts = [label for label in districts if label.share(ours.match) > _MOSTLY]
    canton = max(cantons, key=lambda label: (label.share(canton_in), "origin" in label.roles), default=None)
    canton_of_site = max(located, key=lambda label: label.share(canton_in), default=None)
    site = _first([label for label in sites if label.share(canton_in) < _LEAST_SHARE])
    return _found(
        {"canton": canton, "canton_sitio": canton_of_site, "sitio": site, "distrito": _first(districts)}
    )


def _is_headed_as_site(label: Label) -> bool:
    return "site" in label.roles and "origin" not in label.roles - roles_of("cantón")


def _is_headed_as_district(label: Label) -> bool:
    tokens = tokens_of(label.header.lower)
    return tokens[:1] == ("distrito",) or ("distrito" in tokens[:3] and "canton" not in tokens)


def holds_cantons(label: Label, owner: Owner) -> bool:
    """A canton's districts may be called as other cantons are."""
    codes = {canton_in(word) for word in label.words} - {None}
    if tokens_of(label.header.lower)[:1] == ("canton",):
        return bool(codes)
    if not codes - {owner.canton}:
        return False
    if "origin" in label.roles:
        return True
    ours = district_names(owner.canton or "")
    only_cantons = [word for word in label.words if canton_in(word) and not ours.match(word)]
    if any(match_key(word).startswith("muni") for word in only_cantons):
        return True
    least = _LEAST_CANTONS_WITH_OURS if owner.canton in codes else _LEAST_CANTONS
    return bool(only_cantons) and label.share(canton_in) > least


def unit_column(
    labels: Sequence[Label], amount: Profile, kind: Kind, stated: bool
) -> tuple[Label, bool] | None:
    """The column that gives each row's unit, and whether it also gives the size of what the row counts."""
    worded = [label for label in labels if not label.figures or label.words[0][-1].isalpha()]
    units = [label for label in worded if _holds_units(label, kind)]
    sizes = [label for label in worded if _holds_sizes(label, kind)]
    packs = [label for label in worded if label not in sizes and any(map(_is_a_pack, label.words))]
    if sizes and packs and packs[0].share(unit_named):  # some rows count sacks, and others kilograms
        return joined(sizes[0], packs[0]), True
    if sizes and (packs or not units):
        return sizes[0], True
    if not units and not stated:
        units = [label for label in worded if _share_of_units(label, kind) > _LEAST_STRAY_UNITS]
    if not units:
        return None
    own_words = set(tokens_of(amount.header.text))
    return max(units, key=lambda label: len(own_words.intersection(tokens_of(label.header.text)))), False


def _share_of_units(label: Label, kind: Kind) -> float:
    return label.share(lambda text: unit_in(text, kind))


def _holds_units(label: Label, kind: Kind) -> bool:
    if label.share(lambda text: len(text) <= _LONGEST_UNIT and unit_in(f"({text})", kind)) < _LEAST_UNITS:
        return False
    return any(map(unit_named, label.words)) or _share_of_units(label, kind) > _LEAST_BARE_UNITS


def _holds_sizes(label: Label, kind: Kind) -> bool:
    """Such as "Urea 45 kg"."""

    def has_size(text: str) -> bool:
        pack = pack_in(text, kind)
        return pack is not None and pack[0] != 1

    return label.share(has_size) >= _LEAST_UNITS


def _is_a_pack(text: str) -> bool:
    return len(text) <= _LONGEST_PACK and "pack" in roles_of(text)
