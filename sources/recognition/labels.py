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
from ..parsing.periods import read_period, read_year_part
from ..parsing.phrases import roles_of, tokens_of
from ..parsing.spans import span_in
from ..parsing.values import DATE, Owner, unit_named
from .kinds import Kind
from .meanings import canton_in, name_in, pack_in, site_in, unit_in

_MOST_WORDS = 150  # of a column, that are tried
_LEAST_SHARE = 0.4  # of a column's words, for it to hold a kind of value
_WEAK = 0.7  # what a word counts for when it only suggests a name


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

    def share(self, test: Callable[[str], object]) -> float:
        return sum(
            float(found) if isinstance(found := test(x), float) else bool(found) for x in self.words
        ) / max(1, len(self.words))


def labels_of(region: Region, amounts: Sequence[Profile]) -> list[Label]:
    data = [
        at
        for at, (row, _) in enumerate(region.rows)
        if any(x.cells[at] for x in amounts) and row not in region.outline.adds_up
    ]
    found = [
        Label((region.name_of(x.index),), x.header, [shown(x.cells[at]) for at in data], x.figures)
        for x in region.columns
        if x not in amounts
    ]
    headings = [region.outline.headings.get(region.rows[at][0], "") for at in data]
    return [x for x in (*found, Label((HEADING,), Header(""), headings)) if x.words]


def joined(one: Label, other: Label) -> Label:
    cells = [" ".join(filter(None, pair)) for pair in zip(one.cells, other.cells, strict=True)]
    return Label((*one.names, *other.names), Header(f"{one.header.text} {other.header.text}"), cells)


def label_for(name: str, labels: Sequence[Label], kind: Kind, owner: Owner) -> tuple[Label, float] | None:
    """The column that gives most rows one of those names, and the share of its words that do."""

    def strength(text: str) -> float:
        found = 1.0 if name_in(text, kind, name, weak=False) else _WEAK if name_in(text, kind, name) else 0.0
        return found or 0.5 * kind.says("ignore", text)

    def covered(label: Label) -> float:
        under = sum(map(bool, label.cells)) / len(label.cells) if label.names == (HEADING,) else 1.0
        return label.share(strength) * under

    def score(label: Label) -> float:
        named = column_named(label.header.lower, kind.schema, owner.farm)
        called_so = bool(named and named[0].name == name)
        aside = bool(label.roles & {"remark", "name"}) and not called_so
        filled = 0.05 * sum(map(bool, label.cells)) / len(label.cells)
        share = covered(label)
        measured = name == kind.names[0] and label.share(
            lambda text: name_in(text, kind, name, weak=False) and unit_in(text, kind)
        )
        return (
            share
            + 0.45 * bool(measured)
            + (0.45 * called_so if share or name == kind.names[0] else 0)
            - 0.05 * aside
            + filled * bool(share)
        )

    words = sorted((x for x in labels if not x.figures and not _is_place(x)), key=score, reverse=True)[:3]
    if not words:
        return None
    pairs = [
        joined(*pair)
        for pair in combinations([x for x in words if x.share(lambda text: name_in(text, kind, name))], 2)
    ]
    finer = [
        x for x in pairs if x.share(strength) > covered(words[0]) + 0.1 or _refines(x, words[0], kind, name)
    ]
    best = max(finer, key=lambda label: label.share(strength)) if finer else words[0]
    optional = not kind.schema.columns[name].required and not kind.schema.one_of
    enough = max(score(best), score(words[0])) > (0.1 if optional else _LEAST_SHARE)
    return (best, best.share(strength)) if enough else None


def _refines(pair: Label, alone: Label, kind: Kind, name: str) -> bool:
    """ "Café" in one column and "con sombra" in the next."""
    rows = list(dict.fromkeys(zip(pair.cells, alone.cells, strict=True)))[:_MOST_WORDS]
    return any(
        (name_in(both, kind, name) or "").startswith(f"{name_in(one, kind, name)}_") for both, one in rows
    )


def _is_place(label: Label) -> bool:
    return bool({"canton", "distrito", "provincia"} & set(tokens_of(label.header.lower)[:2]))


def period_columns(labels: Sequence[Label], kind: Kind) -> dict[str, Label]:
    def mostly(label: Label, test: Callable[[str], object]) -> bool:
        return (not label.figures or "time" in label.roles or all(map(is_year, label.words))) and label.share(
            test
        ) > 0.6

    timely = [
        x
        for x in labels
        if "other_date" not in x.roles and not ("identifier" in x.roles and "time" not in x.roles)
    ]
    years = [x for x in timely if mostly(x, _is_a_year)]
    months = [
        x
        for x in timely
        if x not in years
        and mostly(x, _is_a_month)
        and not (x.figures and {"trimestre", "semestre", "semana"} & set(tokens_of(x.header.text)))
    ]
    dates = [
        x
        for x in timely
        if x not in (*years, *months)
        and mostly(x, lambda text: (found := read_period(text) or read_period(text, True)) and found.year)
    ]
    months += [
        x for x in timely if x.names == (HEADING,) and x not in years and x.share(_heads_a_month) > 0.9
    ]
    parts = [x for x in timely if mostly(x, read_year_part)]
    found = {"anio": next(iter(years), None), "mes": next(iter(months or parts), None), DATE: _date_of(dates)}
    if (
        kind.schema.by_month and not kind.schema.monthly
    ):  # the day on which a herd was counted does not make it one month's
        dated = found["anio"] or next(
            (
                x
                for x in (*dates, *months, *parts)
                if len({span.years for span in map(span_in, x.words) if span}) > 1
            ),
            None,
        )
        found = {"anio": dated, "mes": next(iter(months), None) if kind.averaged else None}
    return {name: label for name, label in found.items() if label}


def _is_a_year(text: str) -> bool:
    span = span_in(text) if len(text) < 40 else None
    return bool(span and span.years and not span.first.month and not (read_period(text) or (0, 0))[1])


def _is_a_month(text: str) -> bool:
    period = read_period(text)
    return bool(period and period.month and not period.day) or (not period and _heads_a_month(text))


def _heads_a_month(text: str) -> bool:
    return bool(len(text) < 40 and (span := span_in(text)) and span.months == 1)


def _date_of(dates: Sequence[Label]) -> Label | None:
    """A bill's first and last day, before the day on which it was issued."""
    first = next((x for x in dates if "first_day" in x.roles), None)
    last = next((x for x in dates if "last_day" in x.roles and x is not first), None)
    if first and last:
        return joined(first, last)
    return min(dates, key=lambda label: "ticket" in label.roles, default=None)


def place_columns(labels: Sequence[Label], kind: Kind, owner: Owner) -> dict[str, Label]:
    words = [x for x in labels if not x.figures and "provincia" not in tokens_of(x.header.text)]
    sites = (
        [x for x in words if "site" in x.roles and "origin" not in x.roles - roles_of("cantón")]
        if kind.schema.inbound
        else []
    )
    in_districts = district_names(owner.canton or "")
    districts = [
        x
        for x in words
        if tokens_of(x.header.lower)[:1] == ("distrito",)
        or ("distrito" in tokens_of(x.header.lower)[:3] and "canton" not in tokens_of(x.header.lower))
    ]
    cantons = [x for x in words if x not in (*sites, *districts) and holds_cantons(x, owner)]
    found = {
        "canton": max(cantons, key=lambda x: (x.share(canton_in), "origin" in x.roles), default=None),
        "canton_sitio": max(
            (x for x in sites if x.share(site_in) > _LEAST_SHARE),
            key=lambda x: x.share(canton_in),
            default=None,
        ),
        "sitio": next((x for x in sites if x.share(canton_in) < _LEAST_SHARE), None),
        "distrito": next((x for x in districts if cantons or x.share(in_districts.match) > 0.6), None),
    }
    return {} if owner.territory else {name: label for name, label in found.items() if label}


def holds_cantons(label: Label, owner: Owner) -> bool:
    """A canton's districts may be called as other cantons are."""
    codes = {canton_in(word) for word in label.words} - {None}
    if tokens_of(label.header.lower)[:1] == ("canton",) or (
        "origin" in label.roles and codes - {owner.canton}
    ):
        return bool(codes)
    others = [
        word for word in label.words if canton_in(word) and not district_names(owner.canton or "").match(word)
    ]
    municipal = any(match_key(word).startswith("muni") for word in others)
    return (
        bool(others)
        and bool(codes - {owner.canton})
        and (
            municipal
            or (owner.canton in codes and label.share(canton_in) > 0.5)
            or label.share(canton_in) > 0.8
        )
    )


def unit_column(
    labels: Sequence[Label], amount: Profile, kind: Kind, stated: bool
) -> tuple[Label, bool] | None:
    """The column that gives each row's unit, and whether it also gives the size of what the row counts."""
    words = [x for x in labels if not x.figures or x.words[0][-1].isalpha()]
    own = set(tokens_of(amount.header.text))
    units = [
        x
        for x in words
        if x.share(lambda text: len(text) < 30 and unit_in(f"({text})", kind)) >= 0.5
        and (x.share(unit_named) or x.share(lambda text: unit_in(text, kind)) > 0.3)
    ]
    packs = [x for x in words if x.share(lambda text: (pack_in(text, kind) or (1,))[0] != 1) >= 0.5]
    counted = [
        x
        for x in words
        if x not in packs and x.share(lambda text: len(text) < 12 and "pack" in roles_of(text))
    ]
    if packs and (counted or not units):
        return (joined(packs[0], counted[0]) if counted and counted[0].share(unit_named) else packs[0]), True
    units = units or [x for x in words if not stated and x.share(lambda text: unit_in(text, kind)) > 0.05]
    return (max(units, key=lambda x: len(own & set(tokens_of(x.header.text)))), False) if units else None
