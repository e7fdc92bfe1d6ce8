"""Drafts the entries that a table could be read by, the likeliest first."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from ...core.data import config_toml
from ...core.names import vocabulary
from ..layout.drafts import Entry, written
from ..layout.headers import column_named
from ..layout.regions import Region
from ..parsing.phrases import roles_of, tokens_of
from ..parsing.values import MULTIPLIER, Owner, readable_columns
from .amounts import Amount, candidates, choices_of, stores_year
from .context import headings, is_plan, stated_site, stated_unit, stated_year, surroundings
from .kinds import Kind, kind_of, known_kinds
from .labels import Label, label_for, labels_of, period_columns, place_columns, unit_column
from .meanings import all_names_in, meant, name_in, only_name_in, unit_in, word_for

LEAST_SCORE = 3.0
_MOST_CHOICES = 3  # of columns of amounts, for the likeliest source
_WORDS_TRIED = 12  # of each column, to see which sources are worth a draft
_SHORT_TITLE = 90  # characters
_COPIED = ("referencia", "calidad", "incertidumbre_pct", "confidencial")


@dataclass(frozen=True, eq=False)
class Guess:
    entry: Entry
    score: float


@dataclass(frozen=True, eq=False)
class _Setting:
    """A table, as seen by one source."""

    region: Region
    file: str
    kind: Kind
    owner: Owner


def guesses(region: Region, file: str, owner: Owner, named: str | None = None) -> list[Guess]:
    """`named` is the source that the file's name or a person gives, which wins if the table can be of it."""
    words = [
        *surroundings(region, file),
        *(x.text for x in region.headers),
        *[*dict.fromkeys(region.outline.headings.values())][:_WORDS_TRIED],
        *(x for column in region.columns if not column.figures for x in column.words[:_WORDS_TRIED]),
    ]
    spoken_of = [kind for kind in known_kinds() if any(_speaks_of(text, kind) for text in words)]
    kinds = dict.fromkeys([*([kind_of(named)] if named else []), *spoken_of])
    by_source = [found for kind in kinds if (found := list(_of_source(_Setting(region, file, kind, owner))))]
    by_source.sort(key=lambda found: (found[0].entry["fuente"] != named, -found[0].score))
    if not by_source:
        return []
    best, *others = by_source
    if best[0].entry["fuente"] == named:
        return [Guess(x.entry, max(x.score, LEAST_SCORE)) for x in best]
    return [
        *best,
        *(
            found[0]
            for found in others[:2]
            if found[0].score >= max(LEAST_SCORE, best[0].score * 0.6) or best[0].score < LEAST_SCORE
        ),
    ]


def _speaks_of(text: str, kind: Kind) -> bool:
    return kind.says("cues", text) or bool(kind.names and name_in(text[:80], kind, kind.names[0], weak=False))


def _of_source(setting: _Setting) -> Iterator[Guess]:
    choices = choices_of(candidates(setting.region, setting.kind, setting.owner), setting.owner)
    for amounts in choices[:_MOST_CHOICES]:
        if amounts[0].unit or amounts[0].rank >= choices[0][0].rank - 1:
            yield _guess(setting, amounts)


def _guess(setting: _Setting, amounts: Sequence[Amount]) -> Guess:
    region, kind, owner = setting.region, setting.kind, setting.owner
    labels = labels_of(region, [amount.column for amount in amounts])
    said = {name for amount in amounts for name in amount.says}
    by_label, fixed, wide, named = max(
        (_names(setting, amounts, labels, names) for names in kind.name_lists), key=lambda found: found[3]
    )
    dated = {name: x for name, x in period_columns(labels, kind).items() if name not in said}
    placed = {name: x for name, x in place_columns(labels, kind, owner).items() if name not in said}
    texts = {name: x for x in labels if not x.figures for name in kind.texts.meanings(x.header.text)}
    placed = {name: x for name, x in placed.items() if x not in texts.values()}
    columns = texts | by_label | dated | placed | _copied(labels, setting)
    for amount, values in zip(amounts, wide, strict=True):
        values |= _own_values(amount, setting)
    has_unit = _add_units(setting, amounts, labels, columns, fixed, wide)
    _add_numbers(setting, amounts, labels, columns, wide)
    entry: Entry = {
        "tabla": region.number,
        "fuente": kind.schema.name,
        "columnas": {x: y.written for x, y in columns.items()},
        "fijos": fixed,
    }
    _add_sites(setting, columns, entry, wide)
    if "anio" not in said and not dated and not stated_year(region, setting.file, owner.year):
        fixed["anio"] = owner.year
    _add_amounts(entry, [region.name_of(amount.column.index) for amount in amounts], wide, kind)
    score = _score(setting, amounts, labels) + 3 * min(named, 1.2) + 2 * has_unit
    return Guess(
        {key: value for key, value in entry.items() if value},
        min(score, LEAST_SCORE / 2) if _of_something_else(setting, amounts) else score,
    )


def _of_something_else(setting: _Setting, amounts: Sequence[Amount]) -> bool:
    """The table's own title speaks of customers, money, production or targets."""
    region, kind = setting.region, setting.kind
    own = [text for _, text in region.titles[:1] if len(text) < _SHORT_TITLE and region.sheet.kind != "prose"]
    if region.sheet.kind == "prose" and roles_of(region.rows[0][1][0]) & {"void", "plan", "lesser"} - (
        {"lesser"} if "capacidad" not in region.rows[0][1][0] else set()
    ):
        return True
    if any(map(is_plan, (*own, region.sheet.name or ""))) or not any(x.text for x in region.headers):
        return True
    named = any(
        kind.says("amounts", x.column.header.text) or x.says.keys() & set(kind.names) for x in amounts
    )
    roles = kind.other_roles(own[0]) if own and not unit_in(own[0], kind) and not named else set()
    if "organisation" in roles or (
        own and (kind.says("households", own[0]) or (kind.says("amounts", own[0]) and "money" not in roles))
    ):
        return False
    has_unit = any(x.unit for x in amounts)
    by_count = (
        "count" in roles
        and not has_unit
        and "por" not in tokens_of(own[0])
        and stated_unit(region, setting.file, kind)
        not in [unit_in(x, kind) or "" for _, x in region.titles[1:3]]
    )
    return (
        ("money" in roles and not has_unit)
        or by_count
        or ("other_measure" in roles and not kind.says("cues", own[0]))
    )


def _names(
    setting: _Setting, amounts: Sequence[Amount], labels: Sequence[Label], names: Sequence[str]
) -> tuple[dict[str, Label], dict[str, Any], list[dict[str, Any]], float]:
    """Where each name comes from: a column, a title or each header. And how well the table gives them."""
    kind, columns, fixed, evidence = setting.kind, {}, {}, 0.0
    wide: list[dict[str, Any]] = [{} for _ in amounts]
    for name in names:
        label, share = label_for(name, labels, kind, setting.owner) or (None, 0.0)
        in_headers = [amount.says.get(name) for amount in amounts]
        of_headers = sum(0.7 if name in x.weak else 1.0 for x in amounts if name in x.says) / len(amounts)
        stated = _stated_name(setting, name, labels)
        only_weak = all(name in x.weak or name not in x.says for x in amounts) and not (
            label and label.share(lambda text: name_in(text, kind, name, weak=False))
        )
        if (
            stated
            and only_weak
            and name == "tratamiento"
            and stated in ("landfill", "dump", "composting")
            and not _parts_streams(setting, amounts, name)
        ):
            fixed[name], share = word_for(kind, name, stated), max(share, of_headers, 0.6)
        elif label and (share >= of_headers or len(set(in_headers)) == 1):
            columns[name] = label
            default = in_headers[0] if len(set(in_headers)) == 1 else None
            if not kind.schema.columns[name].required and (default or stated) and name not in kind.ask:
                fixed[name] = word_for(kind, name, default or stated or "")
        elif of_headers and not (name in kind.ask and len(amounts) == 1 and only_weak):
            share = of_headers
            for values, value in zip(wide, in_headers, strict=True):
                value = _refined(value, stated) or (
                    stated if name not in kind.ask and (name != names[0] or name == "especie") else None
                )
                values |= {name: word_for(kind, name, value)} if value else {}
        elif stated and name not in kind.ask:
            fixed[name], share = word_for(kind, name, stated), 0.5
        evidence += share * (1.0 if name == names[0] else 0.2)
    return columns, fixed, wide, evidence


def _parts_streams(setting: _Setting, amounts: Sequence[Amount], name: str) -> bool:
    """A canton's own sheet parts its waste by where it goes. A landfill's parts it by what it is."""
    first_line = [text for _, text in setting.region.titles][-1:]
    from_the_site = any(all_names_in(line, setting.kind, name, weak=False) for line in first_line)
    return len({x.says.get(name) for x in amounts}) > 1 and not from_the_site


def _refined(value: str | None, stated: str | None) -> str | None:
    return (
        stated
        if stated and (stated.startswith(f"{value}_") or (value, stated) == ("landfill", "dump"))
        else value
    )


def _stated_name(setting: _Setting, name: str, labels: Sequence[Label]) -> str | None:
    """The name that the words around the table give to all its rows."""
    region, kind = setting.region, setting.kind
    if name in ("categoria", "sexo", "edad"):
        return None
    titles = [*headings(region, setting.file), *(x.header.text for x in labels)]
    if name == "especie" and any(
        x.share(lambda text: name_in(text, kind, "categoria")) > 0.5 for x in labels
    ):
        titles = [*titles, "bovino"]
    needed = kind.schema.columns[name].required
    lines = (
        [*titles, *surroundings(region, setting.file)]
        if needed
        else [x for x in titles if "organisation" not in roles_of(x)]
    )
    found = only_name_in(lines, kind, name)
    uncounted = vocabulary(kind.vocabulary_of(name) or "unit").entries.get(found or "", {}).get("skip")
    return (only_name_in(titles[:1][: len(region.titles)], kind, name) if uncounted else found) or (
        only_name_in(titles, kind, name, weak=True) if name == "especie" else None
    )


def _own_values(amount: Amount, setting: _Setting) -> dict[str, Any]:
    columns = readable_columns(setting.kind.schema.name, setting.owner.farm)
    kept = ["canton", "distrito", *(["anio"] if stores_year(amount) else [])]
    kept += ["mes"] if setting.kind.averaged or not setting.kind.schema.by_month else []
    values = {name: written(columns[name], amount.says[name]) for name in kept if name in amount.says}
    if amount.size or amount.sign < 0:
        values[MULTIPLIER] = written(columns[MULTIPLIER], float(amount.size or 1) * amount.sign)
    return values


def _copied(labels: Sequence[Label], setting: _Setting) -> dict[str, Label]:
    """The columns that any source may add, under their own names."""
    named = ((column_named(x.header.text, setting.kind.schema, setting.owner.farm), x) for x in labels)
    return {found[0].name: label for found, label in named if found and found[0].name in _COPIED}


def _add_units(
    setting: _Setting,
    amounts: Sequence[Amount],
    labels: Sequence[Label],
    columns: dict[str, Label],
    fixed: dict[str, Any],
    wide: Sequence[dict[str, Any]],
) -> bool:
    """Whether the table says its unit."""
    region, kind, first = setting.region, setting.kind, amounts[0].column
    if "unidad" not in readable_columns(kind.schema.name, setting.owner.farm):
        return False
    if len(amounts) == 1 and any(word[-1:].isalpha() and word[:1].isdigit() for word in first.words):
        columns["unidad"] = Label((region.name_of(first.index),), first.header, first.cells)
        return amounts[0].unit is not None
    units = [amount.unit for amount in amounts]
    if not any(units) and (
        found := unit_column(labels, first, kind, bool(stated_unit(region, setting.file, kind)))
    ):
        columns |= {"unidad": found[0]} | ({MULTIPLIER: found[0]} if found[1] else {})
        return True
    formats = (word for at, word in region.sheet.format_words if at == first.index)
    stated = next(
        filter(
            None,
            (
                meant(readable_columns(kind.schema.name, True)["unidad"], f"({x})", kind, setting.owner)
                for x in formats
            ),
        ),
        None,
    )
    stated = (
        stated
        or stated_unit(region, setting.file, kind)
        or (next(filter(None, units)) if len(set(units) - {None}) == 1 else None)
    )
    for values, unit in zip(wide, units, strict=True):
        values |= {"unidad": unit or stated} if unit or stated else {}
    return any(units) or bool(stated)


def _add_numbers(
    setting: _Setting,
    amounts: Sequence[Amount],
    labels: Sequence[Label],
    columns: dict[str, Label],
    wide: Sequence[dict[str, Any]],
) -> None:
    """The other figures that the calculation needs: in a column, in a label, or in a row of their own."""
    kind = setting.kind

    def names_in(text: str) -> list[str]:
        return [] if kind.says("outflow", text) else kind.numbers.meanings(text)

    for label in labels if kind.schema.name in config_toml("reading/sources") else ():
        if label.figures:
            columns |= {name: label for name in names_in(label.header.text) if name not in columns}
            continue
        naming = {word for word in label.words if names_in(word) and not name_in(word, kind, kind.names[0])}
        for at, cells in enumerate(cells for _, cells in setting.region.rows if naming):
            for name in (name for cell in naming.intersection(cells) for name in names_in(cell)):
                for amount, values in zip(amounts, wide, strict=True):
                    if not np.isnan(value := amount.column.values[at]):
                        values.setdefault(name, written(kind.schema.columns[name], float(value)))
    product = columns.get("producto")
    if "nitrogeno_pct" in kind.schema.columns and product and any("%" in word for word in product.words):
        columns.setdefault("nitrogeno_pct", product)


def _add_sites(
    setting: _Setting, columns: Mapping[str, Label], entry: Entry, wide: Sequence[dict[str, Any]]
) -> None:
    kind, name = setting.kind, setting.kind.names[0] if setting.kind.names else ""
    if not kind.schema.inbound or "canton_sitio" in columns or setting.owner.territory or setting.owner.farm:
        return

    def site(words: str | None) -> str | None:
        treatment = name_in(words or "", kind, name)
        code = stated_site(setting.region, setting.file, kind, treatment)
        return code and written(kind.schema.columns["canton_sitio"], code)

    if name not in columns:
        for values in wide:
            values |= (
                {"canton_sitio": found}
                if (found := site(values.get(name) or entry["fijos"].get(name)))
                else {}
            )
    elif any(sites := {word: site(word) or "" for word in columns[name].words}) and any(sites.values()):
        if len(set(sites.values())) == 1:
            entry["fijos"]["canton_sitio"] = next(iter(sites.values()))
        else:
            entry["columnas"]["canton_sitio"], entry["valores"] = (
                columns[name].written,
                {"canton_sitio": sites},
            )


def _add_amounts(entry: Entry, headers: Sequence[str], wide: Sequence[dict[str, Any]], kind: Kind) -> None:
    """What all the columns of amounts share is said once."""
    shared = {name: value for name, value in wide[0].items() if all(x.get(name) == value for x in wide)}
    shared = {name: value for name, value in shared.items() if name != "canton"}
    entry["fijos"] |= shared
    own = [{name: value for name, value in values.items() if name not in shared} for values in wide]
    if any(own):
        entry["ancho"] = dict(zip(headers, own, strict=True))
    else:
        entry["columnas"] = {
            kind.schema.amount.name: headers[0] if len(headers) == 1 else list(headers),
            **entry["columnas"],
        }


def _score(setting: _Setting, amounts: Sequence[Amount], labels: Sequence[Label]) -> float:
    """How strongly the table's words speak for the source. The nearest title says more than a letterhead."""
    region, kind = setting.region, setting.kind
    titles = headings(region, setting.file)

    def cues(texts: Sequence[str]) -> int:
        return len(
            {
                text[:200] if len(texts) > 20 else (text, hit.start)
                for text in texts
                for hit in kind.words["cues"].hits(text)
            }
        )

    in_headers = cues(list(dict.fromkeys(part for x in region.headers for part in (x.lower, x.upper))))
    in_labels = any(
        x.share(lambda text: kind.says("cues", text)) > 0.3
        or x.share(lambda text: kind.says("cues", text) and unit_in(text, kind))
        for x in labels
        if not x.figures
    )
    score = (
        1.5 * min(in_headers, 2)
        + in_labels
        + min(cues(titles), 2)
        + bool(cues(titles[:1]))
        + 0.5 * bool(cues(region.context))
    )
    named = any(kind.says("amounts", x.column.header.text) for x in amounts)
    by_config = kind.schema.name in config_toml("reading/sources")
    return (score + named + 0.1 * max(x.rank for x in amounts)) if score or not by_config else named - 1.5
