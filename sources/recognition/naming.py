"""Where each of a source's names comes from: a column, each header, or the words around the table."""

from collections.abc import Sequence

from ...core.names import vocabulary
from ..parsing.phrases import roles_of
from .context import headings, surroundings
from .labels import Label, label_for
from .meanings import all_names_in, name_in, only_name_in, word_for
from .sketch import Sketch

# What each counts for, where a name that every row gives counts for 1.
_WEAK_HEADER = 0.7
_STATED_TREATMENT = 0.6
_STATED_NAME = 0.5
_LATER_NAME = 0.2

_NEVER_STATED = ("categoria", "sexo", "edad")
_TREATMENTS_OF_A_SITE = ("landfill", "dump", "composting")
_LEAST_CATTLE_CLASSES = 0.5  # of a column's words, for the table to be of cattle


def add_names(sketch: Sketch, names: Sequence[str]) -> Sketch:
    for name in names:
        is_main = name == names[0]
        sketch.evidence += _add_name(sketch, name, is_main) * (1.0 if is_main else _LATER_NAME)
    return sketch


def _add_name(sketch: Sketch, name: str, is_main: bool) -> float:
    """Gives how well the table says it, from 0 to 1."""
    kind, amounts = sketch.kind, sketch.amounts
    label, of_rows = label_for(name, sketch.labels, kind, sketch.owner) or (None, 0.0)
    in_headers = {amount.says.get(name) for amount in amounts}
    strengths = [_WEAK_HEADER if name in amount.weak else 1.0 for amount in amounts if name in amount.says]
    of_headers = sum(strengths) / len(amounts)
    stated = _stated_name(sketch, name)
    only_suggested = _is_only_suggested(sketch, name, label)
    asked = name in kind.ask

    if stated and only_suggested and _is_table_of_one_site(sketch, name, stated):
        sketch.fixed[name] = word_for(kind, name, stated)
        return max(of_rows, of_headers, _STATED_TREATMENT)
    if label and (of_rows >= of_headers or len(in_headers) == 1):
        sketch.columns[name] = label
        default = (in_headers.pop() if len(in_headers) == 1 else None) or stated
        if default and not asked and not kind.schema.columns[name].required:
            sketch.fixed[name] = word_for(kind, name, default)
        return of_rows
    if of_headers and not (asked and len(amounts) == 1 and only_suggested):
        fills_gaps = not asked and (not is_main or name == "especie")
        _add_to_headers(sketch, name, stated, stated if fills_gaps else None)
        return of_headers
    if stated and not asked:
        sketch.fixed[name] = word_for(kind, name, stated)
        return _STATED_NAME
    return of_rows


def _add_to_headers(sketch: Sketch, name: str, stated: str | None, default: str | None) -> None:
    for amount, values in zip(sketch.amounts, sketch.wide, strict=True):
        if value := _refined(amount.says.get(name), stated) or default:
            values[name] = word_for(sketch.kind, name, value)


def _is_only_suggested(sketch: Sketch, name: str, label: Label | None) -> bool:
    if any(name in amount.says and name not in amount.weak for amount in sketch.amounts):
        return False
    return not (label and label.share(lambda text: name_in(text, sketch.kind, name, weak=False)))


def _is_table_of_one_site(sketch: Sketch, name: str, stated: str) -> bool:
    """A canton's own sheet parts its waste by where it goes. A landfill's parts it by what it is."""
    if name != "tratamiento" or stated not in _TREATMENTS_OF_A_SITE:
        return False
    top_line = sketch.region.titles[-1:]
    from_the_site = any(all_names_in(text, sketch.kind, name, weak=False) for _, text in top_line)
    return from_the_site or len({amount.says.get(name) for amount in sketch.amounts}) == 1


def _refined(value: str | None, stated: str | None) -> str | None:
    """A title may be more exact than a header."""
    if stated and (stated.startswith(f"{value}_") or (value, stated) == ("landfill", "dump")):
        return stated
    return value


def _stated_name(sketch: Sketch, name: str) -> str | None:
    """The name that the words around the table give to all its rows."""
    region, kind = sketch.region, sketch.kind
    if name in _NEVER_STATED:
        return None
    titles = [*headings(region, sketch.file), *(label.header.text for label in sketch.labels)]
    if name == "especie" and _lists_cattle_classes(sketch):
        titles.append("bovino")
    if kind.schema.columns[name].required:
        lines = [*titles, *surroundings(region, sketch.file)]
    else:
        lines = [title for title in titles if "organisation" not in roles_of(title)]
    found = only_name_in(lines, kind, name)
    is_uncounted = vocabulary(kind.vocabulary_of(name) or "unit").entries.get(found or "", {}).get("skip")
    if is_uncounted:  # only the table's own title may say that none of it counts
        found = only_name_in(titles[:1] if region.titles else [], kind, name)
    if not found and name == "especie":
        return only_name_in(titles, kind, name, weak=True)
    return found


def _lists_cattle_classes(sketch: Sketch) -> bool:
    shares = (label.share(lambda text: name_in(text, sketch.kind, "categoria")) for label in sketch.labels)
    return any(share > _LEAST_CATTLE_CLASSES for share in shares)
