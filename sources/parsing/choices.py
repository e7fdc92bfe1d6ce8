"""The values that a column takes, and the one that a user probably meant."""

import re

from ...core.geography.places import canton_names
from ...core.names import hint, match_key, nearest, vocabulary
from ...core.references import references
from ...core.schema import Column, Source
from ...core.text import Text, join, plain, t
from .values import dimensions_of, one_slip

_MOST_OPTIONS = 14
_RATE = re.compile(r"(?i)\w ?/ ?\w| (por|al|per|a) |diari|mensual|daily|monthly|^[kmg](w|va)$")


def allowed_names(column: Column, schema: Source) -> list[str] | None:
    """The closed list of a column's values, if it has one."""
    if column.type == "unit":
        units = vocabulary("unit").entries
        return [unit for unit, entry in units.items() if entry["dimension"] in dimensions_of(schema)]
    if column.vocabulary:
        return list(vocabulary(column.vocabulary).entries)
    return list(references()) if column.type == "reference" else None


def choices(column: Column, typed: str, schema: Source) -> Text:
    """The nearest name, or else what the column takes."""
    if column.type == "canton":
        return canton_names().hint(typed) or t("rows.takes_canton")
    if column.type == "reference":
        return join([hint(typed, references()), t("rows.takes_reference")], " ")
    allowed = allowed_names(column, schema)
    if allowed is None:
        return t(f"rows.takes_{'number' if column.type == 'amount' else column.type}")
    names = vocabulary(column.vocabulary or "unit")
    spellings = (spelling for spelling, name in names.spellings.items() if name in allowed)
    close = nearest(typed, [spelling for spelling in spellings if _could_mean(typed, spelling)])
    listed = list(map(names.label, allowed[:_MOST_OPTIONS]))
    if rest := allowed[_MOST_OPTIONS:]:
        listed += [plain("…"), *([names.label("other")] if "other" in rest else [])]
    near = t("core.did_you_mean", name=names.label(names.spellings[close])) if close else ""
    # The unit that is nearest to "L/mes" or "t C" would keep a wrong figure.
    if column.type == "unit" and _RATE.search(typed):
        near = t("rows.is_a_rate")
    elif column.type == "unit" and close and len(typed.split()) > len(close.split()):
        near = ""
    for name in (name for group in schema.one_of if column.name in group for name in group):
        other = schema.columns[name].vocabulary
        if other and vocabulary(other).match(typed):
            near = t("rows.of_other_column", name=schema.columns[name].label)
    return join([near, t("rows.takes_one_of", options=join(listed))], " ")


def _could_mean(typed: str, spelling: str) -> bool:
    """Names that look near and mean something else: another age, "ML" for "mL", "gls" for "Ls"."""
    one, other = match_key(typed), match_key(spelling)
    if one == other or re.findall(r"\d+|[<>]", typed) != re.findall(r"\d+|[<>]", spelling):
        return False
    return one[:1] == other[:1] or (len(other) > 4 and one_slip(typed, spelling))
