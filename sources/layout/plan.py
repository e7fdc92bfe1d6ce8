"""How one table is to be read: which column holds what, under one reading of its header."""

import re
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from ...core.findings import Finding, Severity, column_letters, finding
from ...core.names import fold, hint, match_key
from ...core.quantities.units import dimension
from ...core.schema import Column, Source
from ...core.settings.files import Layout
from ..formats.sheet import quoted
from ..parsing.periods import YearPart, short_year, years_in
from ..parsing.values import (
    DATE,
    FREQUENCY,
    MULTIPLIER,
    Owner,
    dimensions_of,
    read_setting,
    readable_columns,
    says_total,
)
from .columns import Header
from .headers import Facets, bracketed, column_named, free_columns, unit_of, unit_within
from .plan_columns import HEADING_PART, Made, Measure
from .regions import HEADING

_LENT, _LENT_BY_WORDS = {MULTIPLIER, FREQUENCY}, {"unidad", "canton_sitio"}
_ONLY_A_LETTER = re.compile(r"\$[A-Z]+")  # $D is column D, even where another is headed "D"
_BETWEEN_WORDS = re.compile(r"[\s_]+")
_FEWEST_NUMBERED_MONTHS = 6


@dataclass
class Plan:
    schema: Source
    layout: Layout
    owner: Owner
    header_row: int  # the last, where there are several
    headers: Sequence[Header]
    fixed: dict[str, Any]  # from the settings
    fields: dict[str, int] = field(default_factory=dict)  # the index of each column but the amount
    measures: list[Measure] = field(default_factory=list)
    totals: list[int] = field(default_factory=list)  # columns that add up others
    implied: dict[str, Any] = field(default_factory=dict)  # by names and titles
    made: dict[int, Made] = field(default_factory=dict)  # by index, after the file's own columns
    findings: list[Finding] = field(default_factory=list)

    @property
    def columns(self) -> dict[str, Column]:
        return readable_columns(self.schema.name, self.owner.farm)

    @property
    def described(self) -> bool:
        """Whether the settings name the columns of amounts."""
        return bool(self.layout.ancho) or self.schema.amount.name in self.layout.columnas

    def title(self, index: int) -> str:
        text = self.headers[index].text if index < len(self.headers) else ""
        return quoted(text) or column_letters(index)

    def gives(self, name: str) -> bool:
        from_headers = bool(self.measures) and all(name in measure.values for measure in self.measures)
        dated = name in ("anio", "mes") and DATE in self.fields
        return from_headers or dated or name in self.fields or name in self.fixed or name in self.implied

    def missing(self) -> list[tuple[str, ...]]:
        """The required columns that it lacks, each with those that could stand in for it."""
        amount = self.schema.amount.name
        required = [(name,) for name, column in self.columns.items() if column.required and name != amount]
        lacking = [names for names in (*required, *self.schema.one_of) if not self._gives_one(names)]
        return lacking if self.measures else [*lacking, (amount,)]

    def _gives_one(self, names: Sequence[str]) -> bool:
        by_header = bool(self.measures) and all(not set(names).isdisjoint(m.values) for m in self.measures)
        return by_header or any(map(self.gives, names))

    def find(self, header: object) -> int | None:
        """The column that the settings mean by a header, or by its letter."""
        if header == HEADING:
            return self.make(Made("joined", (HEADING_PART,)), HEADING)
        name = str(header)
        key = "" if _ONLY_A_LETTER.fullmatch(name) else match_key(name)
        own = self.headers[: len(self.headers) - len(self.made)]
        for spelling in (0, -1) if key else ():  # the whole header, and then its lowest row
            found = [at for at, one in enumerate(own) if match_key(one.spellings()[spelling]) == key]
            if len(found) > 1:
                self.say("error", "table.header_twice", found[1], header=name)
            if found:
                return found[0]
        letters = name.removeprefix("$")
        return next((at for at in range(len(self.headers)) if column_letters(at) == letters), None)

    def make(self, made: Made, title: str) -> int:
        if made not in self.made.values():
            self.made[len(self.headers)] = made
            self.headers = [*self.headers, Header(title)]
        return next(at for at, other in self.made.items() if other == made)

    def locate(self, header: object) -> int | None:
        """As `find`, and a header that is not there is an error."""
        index = self.find(header)
        if index is None:
            near = hint(str(header), [quoted(one.text) for one in self.headers])
            self.say("error", "table.no_such_header", None, header=str(header), hint=near)
        return index

    def say(
        self,
        severity: Severity,
        code: str,
        index: int | None,
        /,
        *,
        prominent: bool = False,
        **values: object,
    ) -> None:
        title = None if index is None else self.title(index)
        found = replace(finding(severity, code, **values), prominent=prominent)
        self.findings.append(replace(found, row=self.header_row, column=title, column_index=index))

    def doubt_year_parts(self, parts: Iterable[YearPart], index: int) -> None:
        if self.schema.by_month or self.layout.acumulado:
            return
        if short := short_year(parts):
            self.say("warning", "table.parts_missing", index, count=short[0], whole=short[1])

    def strangers(self, lenders_too: bool = False) -> Iterator[int]:
        """The columns that it does not read. A lender's words also give a scale or a site."""
        lent = {*_LENT, *(_LENT_BY_WORDS & self.layout.valores.keys())} if lenders_too else ()
        fields = {
            at for name, at in self.fields.items() if name not in lent or name not in self.layout.columnas
        }
        read = {*fields, *self.made, *(measure.index for measure in self.measures), *self.totals}
        for at, made in self.made.items():
            if at in fields and made.kind == "joined":
                read.update(made.parts)
        return (at for at in range(len(self.headers)) if at not in read)


def plan_for(schema: Source, layout: Layout, owner: Owner, row: int, headers: Sequence[Header]) -> Plan:
    """`layout` has been through `entries.resolved`, so its columns and fixed values are known."""
    plan = Plan(schema, layout, owner, row, headers, {})
    plan.fixed = _read_settings(plan, layout.fijos)
    _described_columns(plan)
    if not layout.tabla:
        _recognised_fields(plan)
    if not plan.described:
        _recognised_measures(plan)
    if len(plan.measures) > 1 and not layout.tabla:
        plan.totals += [at for at in plan.strangers() if says_total(headers[at].text)]
    for header in (*layout.filtro, *layout.excluir, *layout.unicas, *layout.rellenar):
        plan.locate(header)
    if layout.reservar:
        _add_secrecy(plan)
    if layout.acumulado:
        _keep_last_periods(plan)
    return plan


def _add_secrecy(plan: Plan) -> None:
    """A column that says whether each row is confidential, by the entry's words or the table's own mark."""
    reserved = plan.layout.reservar
    parts = _parts(plan, reserved)
    if "confidencial" in plan.fields:
        parts += (plan.fields["confidencial"],)
    words = tuple(frozenset(match_key(str(value)) for value in values) for values in reserved.values())
    title = plan.columns["confidencial"].label.es
    plan.fields["confidencial"] = plan.make(Made("secret", parts, words), title)


def _parts(plan: Plan, headers: Iterable[object]) -> tuple[int, ...]:
    return tuple(HEADING_PART if header == HEADING else plan.locate(header) or 0 for header in headers)


def _keep_last_periods(plan: Plan) -> None:
    """Of running totals with a column for each month or quarter."""
    last = {measure.meaning_without("mes"): measure for measure in plan.measures}
    plan.measures, plan.totals = list(last.values()), []


def _read_settings(plan: Plan, given: Mapping[str, object]) -> dict[str, Any]:
    read = (read_setting(plan.columns[name], value, plan.owner) or {} for name, value in given.items())
    return {name: value for values in read for name, value in values.items()}


def _described_columns(plan: Plan) -> None:
    wide: dict[object, Mapping[str, object]] = {}
    for name, headers in plan.layout.columnas.items():
        if name == plan.schema.amount.name:
            wide |= {header: {} for header in headers}
        elif len(headers) > 1:
            plan.fields[name] = plan.make(
                Made("joined", _parts(plan, headers)), " + ".join(map(str, headers))
            )
        elif headers and headers[0] != "" and (index := plan.locate(headers[0])) is not None:
            plan.fields[name] = index
    for header, given in {**wide, **plan.layout.ancho}.items():
        index = plan.locate(header)
        if index is not None and all(measure.index != index for measure in plan.measures):
            plan.measures.append(_described_measure(plan, index, _read_settings(plan, given)))
    plan.measures.sort(key=lambda measure: measure.index)
    index = plan.fields.get("unidad", -1)
    if index in (measure.index for measure in plan.measures) and "unidad" not in plan.layout.valores:
        plan.fields["unidad"] = plan.make(Made("unit", (index,)), f"{plan.title(index)} (unidad)")


def _described_measure(plan: Plan, index: int, values: dict[str, Any]) -> Measure:
    text = plan.headers[index].text
    dated = {"anio", DATE} & plan.fields.keys() or "anio" in plan.fixed
    if len(years := years_in(text)) == 1 and not dated:
        values.setdefault("anio", years[0])
    if plan.layout.tabla:  # its units were read with more care than `unit_within` takes, and confirmed
        return Measure(index, values)
    unit, stated = unit_within(text, plan.schema), values.get("unidad", plan.fixed.get("unidad"))
    if unit and not stated and "unidad" not in plan.layout.valores:
        values["unidad"] = unit
    elif unit and stated and unit != stated and "unidad" not in plan.layout.revisado:
        plan.say("error", "table.header_has_other_unit", index, unit=unit, stated=stated)
    return Measure(index, values)


def _recognised_fields(plan: Plan) -> None:
    # A filter on a foreign "Municipio" picks the place; it is no canton to look up.
    filtered = {plan.find(header) for header in plan.layout.filtro}
    named: dict[str, list[tuple[int, int, str]]] = {}
    for at in plan.strangers(lenders_too=True):
        found = (column_named(text, plan.schema, plan.owner.farm) for text in plan.headers[at].spellings())
        if not (recognised := next(filter(None, found), None)):
            continue
        column, rank, extra = recognised
        is_free = column.type != "amount" and column.name not in (
            *plan.layout.columnas,
            MULTIPLIER,
            FREQUENCY,
        )
        only_filters = at in filtered and column.type == "canton" and rank > 0
        if is_free and not only_filters and not _heads_a_class(plan, at, column):
            named.setdefault(column.name, []).append((rank + bool(extra), at, extra))
    for name, candidates in named.items():
        (rank, at, extra), *others = sorted(candidates)
        column = plan.columns[name]
        plan.fields[name] = at
        if others and others[0][0] == rank and name != "referencia":
            plan.say(
                "error", "table.column_twice", others[0][1], name=column.label, key=name, other=plan.title(at)
            )
        units = (column.unit or "", bracketed(column.label.es)[1], bracketed(column.label.en)[1])
        if column.type == "number" and extra and match_key(extra) not in map(match_key, units):
            plan.say("error", "table.number_has_other_unit", at, unit=quoted(extra), label=column.label)


def _heads_a_class(plan: Plan, at: int, column: Column) -> bool:
    """ "Leche" under "Bovinos" is a herd, and not its yield of milk."""
    header = plan.headers[at]
    if column.type != "number" or not header.upper or column_named(header.text, plan.schema, plan.owner.farm):
        return False
    names = [one for one in plan.columns.values() if one.type == "name"]
    return bool(Facets(plan.schema, plan.owner, names).read(header.text))


def _recognised_measures(plan: Plan) -> None:
    """One column of amounts where that is enough; else a column for each month, place or class."""
    free = free_columns(plan.columns, list(plan.fields), [h.lower for h in plan.headers], plan.owner)
    facets = Facets(plan.schema, plan.owner, free, any(fold(h.lower) == "m1" for h in plan.headers))
    own, generic, summed, wide, quarters, unclear = [], [], [], [], [], []
    for at in plan.strangers(lenders_too=True):
        header = plan.headers[at]
        names_amount = facets.names_amount(bracketed(header.text)[0])
        if says_total(header.text) and not names_amount:
            rest = " ".join(word for word in _BETWEEN_WORDS.split(header.text) if not says_total(word))
            if (values := facets.read(rest) if rest else {}) is not None:
                summed.append(Measure(at, values))
        elif (values := facets.read(header.text)) is not None:
            plain = own if names_amount else generic
            kind = wide if values.keys() - {"unidad"} else plain
            (quarters if header.year_part else kind).append(Measure(at, values))
        elif names_amount:
            unclear.append(at)
    for at in unclear if not (own or generic or wide) else ():
        header = plan.headers[at].text
        plan.say("error", "table.unknown_header_unit", at, unit=quoted(bracketed(header)[1] or header))
        own.append(Measure(at, {}))
    fitting = [measure for measure in generic if _unit_fits(measure, plan.schema)]
    generic = fitting or ([] if wide or summed else generic)
    if all(plan.headers[measure.index].text.isdigit() and "mes" in measure.values for measure in wide):
        wide = wide if len(wide) >= _FEWEST_NUMBERED_MONTHS else []  # a few bare numbers are not months
    wide = wide or _finest(plan, quarters)  # beside months, quarters are subtotals
    single = own or generic
    plan.measures = single or wide or summed
    if wide and single and (plan.missing() or (len(wide) > 1 and _are_years(wide))):
        plan.totals = [measure.index for measure in single]
        plan.measures = wide
    if not plan.measures:
        _measures_by_unit(plan, facets)
    _tell_measures_apart(plan)


def _unit_fits(measure: Measure, schema: Source) -> bool:
    """A fuel log has "Km" beside "Litros"."""
    return "unidad" not in measure.values or dimension(measure.values["unidad"]) in dimensions_of(schema)


def _measures_by_unit(plan: Plan, facets: Facets) -> None:
    """The last resort: words of the sender's own, with a fitting unit, as in `Energía consumida (MWh)`."""
    for at in list(plan.strangers()):
        header = plan.headers[at]
        unit = unit_of(bracketed(header.text)[1], plan.schema)
        if unit and dimension(unit) in dimensions_of(plan.schema):
            below = facets.read(header.lower) if header.upper else None
            plan.measures.append(Measure(at, {**(below or {}), "unidad": unit}))


def _finest(plan: Plan, measures: Sequence[Measure]) -> list[Measure]:
    """The quarters, where half-years stand beside them."""
    counts = [part.of if (part := plan.headers[measure.index].year_part) else 0 for measure in measures]
    return [measure for measure, count in zip(measures, counts, strict=True) if count == max(counts)]


def _are_years(measures: Sequence[Measure]) -> bool:
    return len({measure.values.get("anio") for measure in measures}) > 1


def _tell_measures_apart(plan: Plan) -> None:
    seen: dict[frozenset[Any], int] = {}
    for measure in plan.measures:
        meaning = measure.meaning_without("unidad")
        if part := plan.headers[measure.index].year_part:
            meaning |= {part}
        other = seen.setdefault(meaning, measure.index)
        if other != measure.index and (not meaning or not _differ_in_words(plan, other, measure.index)):
            amount = {"name": plan.schema.amount.label, "key": plan.schema.amount.name}
            plan.say("error", "table.amount_twice", measure.index, other=plan.title(other), **amount)


def _differ_in_words(plan: Plan, one: int, other: int) -> bool:
    """ "Gasolina súper" and "Gasolina plus 91" are two columns of one fuel; two "Enero" are a fault."""
    first, second = (bracketed(plan.headers[at].text)[0] for at in (one, other))
    measure = next(measure for measure in plan.measures if measure.index == one)
    units = {m.values.get("unidad") for m in plan.measures if m.index in (one, other)}
    named = measure.values.keys() - {"anio", "mes", "unidad"}
    return bool(named) and len(units) == 1 and match_key(first) != match_key(second)
