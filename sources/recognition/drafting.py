"""Completes a sketch with its period, place, units and other figures, and writes it as an entry."""

import numpy as np

from ..layout.drafts import Entry, written
from ..layout.headers import column_named
from ..parsing.values import MULTIPLIER, readable_columns
from .context import stated_site, stated_unit, stated_year
from .labels import Label, period_columns, place_columns, unit_column
from .meanings import meant, name_in
from .sketch import Sketch

_COPIED = ("referencia", "calidad", "incertidumbre_pct", "confidencial")  # any source may have them
_SITE = "canton_sitio"


def entry_of(sketch: Sketch) -> Entry:
    """`sketch` already has its names."""
    dated = _not_in_headers(sketch, period_columns(sketch.labels, sketch.kind))
    _add_labels(sketch, dated)
    _add_header_values(sketch)
    sketch.has_unit = _add_units(sketch)
    _add_numbers(sketch)
    _add_sites(sketch)
    year_in_table = bool(dated) or any("anio" in amount.says for amount in sketch.amounts)
    if not year_in_table and not stated_year(sketch.region, sketch.file, sketch.owner.year):
        sketch.fixed["anio"] = sketch.owner.year
    return _written(sketch)


def _not_in_headers(sketch: Sketch, columns: dict[str, Label]) -> dict[str, Label]:
    said = {name for amount in sketch.amounts for name in amount.says}
    return {name: label for name, label in columns.items() if name not in said}


def _add_labels(sketch: Sketch, dated: dict[str, Label]) -> None:
    kind, labels = sketch.kind, sketch.labels
    texts = {
        name: label
        for label in labels
        if not label.figures
        for name in kind.texts.meanings(label.header.text)
    }
    placed = _not_in_headers(sketch, place_columns(labels, kind, sketch.owner))
    placed = {name: label for name, label in placed.items() if label not in texts.values()}
    sketch.columns = texts | sketch.columns | dated | placed
    for label in labels:
        named = column_named(label.header.text, kind.schema, sketch.owner.farm)
        if named and named[0].name in _COPIED:
            sketch.columns[named[0].name] = label


def _add_header_values(sketch: Sketch) -> None:
    """The place, period and multiplier of each column of amounts."""
    kind = sketch.kind
    columns = readable_columns(kind.schema.name, sketch.owner.farm)
    month = ["mes"] if kind.averaged or not kind.schema.by_month else []
    for amount, values in zip(sketch.amounts, sketch.wide, strict=True):
        kept = ["canton", "distrito", *(["anio"] if amount.stores_year else []), *month]
        values |= {name: written(columns[name], amount.says[name]) for name in kept if name in amount.says}
        if amount.size or amount.sign < 0:
            values[MULTIPLIER] = written(columns[MULTIPLIER], float(amount.size or 1) * amount.sign)


def _add_units(sketch: Sketch) -> bool:
    """Gives whether the table says its unit."""
    region, kind, first = sketch.region, sketch.kind, sketch.amounts[0].column
    if "unidad" not in readable_columns(kind.schema.name, sketch.owner.farm):
        return False
    if len(sketch.amounts) == 1 and any(map(_is_figure_with_unit, first.words)):
        sketch.columns["unidad"] = Label((region.name_of(first.index),), first.header, first.cells)
        return sketch.amounts[0].unit is not None
    in_headers = {amount.unit for amount in sketch.amounts if amount.unit}
    stated = stated_unit(region, sketch.file, kind)
    if not in_headers and (found := unit_column(sketch.labels, first, kind, bool(stated))):
        label, gives_size = found
        sketch.columns["unidad"] = label
        if gives_size:
            sketch.columns[MULTIPLIER] = label
        return True
    only_one = next(iter(in_headers)) if len(in_headers) == 1 else None
    default = _unit_of_number_format(sketch) or stated or only_one
    for amount, values in zip(sketch.amounts, sketch.wide, strict=True):
        if unit := amount.unit or default:
            values["unidad"] = unit
    return bool(in_headers or default)


def _is_figure_with_unit(cell: str) -> bool:
    return cell[:1].isdigit() and cell[-1:].isalpha()


def _unit_of_number_format(sketch: Sketch) -> str | None:
    column = readable_columns(sketch.kind.schema.name, True)["unidad"]
    words = (word for at, word in sketch.region.sheet.format_words if at == sketch.amounts[0].column.index)
    return next(filter(None, (meant(column, f"({word})", sketch.kind, sketch.owner) for word in words)), None)


def _add_numbers(sketch: Sketch) -> None:
    """The other figures that the calculation needs: in a column, in a row of their own, or in a label."""
    for label in sketch.labels if sketch.kind.is_listed else ():
        if label.figures:
            for name in _numbers_named(sketch, label.header.text):
                sketch.columns.setdefault(name, label)
        else:
            _add_numbers_in_rows(sketch, label)
    product = sketch.columns.get("producto")
    if (
        product
        and "nitrogeno_pct" in sketch.kind.schema.columns
        and any("%" in word for word in product.words)
    ):
        sketch.columns.setdefault("nitrogeno_pct", product)


def _numbers_named(sketch: Sketch, text: str) -> list[str]:
    return [] if sketch.kind.says("outflow", text) else sketch.kind.numbers.meanings(text)


def _add_numbers_in_rows(sketch: Sketch, label: Label) -> None:
    kind = sketch.kind
    naming = {
        word
        for word in label.words
        if _numbers_named(sketch, word) and not name_in(word, kind, kind.names[0])
    }
    for at, (_, cells) in enumerate(sketch.region.rows if naming else ()):
        for name in (name for cell in naming.intersection(cells) for name in _numbers_named(sketch, cell)):
            for amount, values in zip(sketch.amounts, sketch.wide, strict=True):
                if not np.isnan(value := amount.column.values[at]):
                    values.setdefault(name, written(kind.schema.columns[name], float(value)))


def _add_sites(sketch: Sketch) -> None:
    """The canton in which each treatment is given, where a line says so."""
    kind, owner = sketch.kind, sketch.owner
    if not kind.schema.inbound or _SITE in sketch.columns or owner.territory or owner.farm:
        return
    name = kind.names[0] if kind.names else ""
    if name not in sketch.columns:
        for values in sketch.wide:
            if site := _site_of(sketch, name, values.get(name) or sketch.fixed.get(name) or ""):
                values[_SITE] = site
        return
    sites = {word: _site_of(sketch, name, word) for word in sketch.columns[name].words}
    if len(set(sites.values())) > 1:
        sketch.columns[_SITE], sketch.sites = sketch.columns[name], sites
    elif any(sites.values()):
        sketch.fixed[_SITE] = next(iter(sites.values()))


def _site_of(sketch: Sketch, name: str, treatment: str) -> str:
    code = stated_site(sketch.region, sketch.file, sketch.kind, name_in(treatment, sketch.kind, name))
    return written(sketch.kind.schema.columns[_SITE], code) if code else ""


def _written(sketch: Sketch) -> Entry:
    """What all the columns of amounts share is said once."""
    schema, wide = sketch.kind.schema, sketch.wide
    headers = [sketch.region.name_of(amount.column.index) for amount in sketch.amounts]
    shared = {
        name: value
        for name, value in wide[0].items()
        if name != "canton" and all(values.get(name) == value for values in wide)
    }
    own = [{name: value for name, value in values.items() if name not in shared} for values in wide]
    columns = {name: label.written for name, label in sketch.columns.items()}
    if not any(own):
        columns = {schema.amount.name: headers[0] if len(headers) == 1 else headers, **columns}
    entry = {
        "tabla": sketch.region.number,
        "fuente": schema.name,
        "columnas": columns,
        "fijos": sketch.fixed | shared,
        "valores": {_SITE: sketch.sites} if sketch.sites else None,
        "ancho": dict(zip(headers, own, strict=True)) if any(own) else None,
    }
    return {key: value for key, value in entry.items() if value}
