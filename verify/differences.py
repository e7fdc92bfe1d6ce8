"""Where what a bundle states differs from what its inputs give."""

import dataclasses
import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from itertools import zip_longest
from typing import Any

from ..core.findings import Finding, finding
from ..core.grouping import by_key
from ..core.inventory import Inventory
from ..core.ledger import Line
from ..core.quantities.factors import USER, Factor, Factors
from ..core.quantities.units import unit_label
from ..core.settings import Settings
from ..core.text import Text, join, plain, t

# Another processor may round `exp` differently in the last digit.
RELATIVE_TOLERANCE, ABSOLUTE_TOLERANCE = 1e-9, 1e-15


def close(a: float, b: float) -> bool:
    both_nan = math.isnan(a) and math.isnan(b)
    return both_nan or math.isclose(a, b, rel_tol=RELATIVE_TOLERANCE, abs_tol=ABSOLUTE_TOLERANCE)


def digits(value: float, unit: str = "") -> Text:
    """Enough of them that two numbers which are not `close` never read the same."""
    written = f"{value:.12g}"
    return join([Text(written.replace(".", ","), written), unit_label(unit)], " ")


def figure_differences(
    stated: Inventory, found: Inventory, excused: Collection[Line] = ()
) -> Iterator[Finding]:
    """In the lines' masses, the GWPs, the keys, the place and the year. Corrections explain the `excused`."""
    sides = ([line for line in side.lines if line not in excused] for side in (stated, found))
    theirs, ours = map(_by_activity, without_equals(*unlike_namesakes(*sides)))
    for key in theirs | ours:
        for said, got in zip_longest(theirs.get(key, ()), ours.get(key, ())):
            line = got or said
            yield dataclasses.replace(
                finding(
                    "error",
                    "verify.line",
                    year=found.year,
                    ref=line.ref,
                    activity=line.activity,
                    gas=line.gas,
                    stated=digits(said.mass_t, "t") if said else t("verify.nothing"),
                    found=digits(got.mass_t, "t") if got else t("verify.nothing"),
                ),
                ref=line.ref,
            )
    gases = sorted({line.gas for line in stated.lines} & found.gwps.keys())  # another has a line that differs
    theirs_facts, ours_facts = _facts(stated, gases), _facts(found, gases)
    # A key gives way to a figure that a correction adds.
    filled = {line.ref for line in found.lines if line in excused} - {line.ref for line in stated.lines}
    for name in theirs_facts | ours_facts:
        said, got = theirs_facts.get(name), ours_facts.get(name)
        if said != got and not (got is None and name in filled):
            nothing = t("verify.nothing")
            yield finding(
                "error",
                "verify.fact",
                year=found.year,
                name=name,
                stated=said or nothing,
                found=got or nothing,
            )


def unlike_namesakes(stated: Iterable[Line], found: Iterable[Line]) -> tuple[list[Line], list[Line]]:
    """Each side's lines whose mass the other lacks in the same activity."""
    theirs, ours = _by_activity(stated), _by_activity(found)
    left = [without_equals(theirs.get(key, []), ours.get(key, [])) for key in theirs | ours]
    return [line for said, _ in left for line in said], [line for _, got in left for line in got]


def without_equals(stated: Iterable[Line], found: Iterable[Line]) -> tuple[list[Line], list[Line]]:
    """Each side's lines whose mass the other lacks. Names play no part, since a release may change them."""

    def place(line: Line) -> tuple[str, str, str, float]:
        return line.ref, line.gas, line.kind, line.mass_t

    theirs, ours = sorted(stated, key=place), sorted(found, key=place)
    only_theirs, only_ours = [], []
    while theirs and ours:
        said, got = place(theirs[-1]), place(ours[-1])
        if said[:3] == got[:3] and close(said[3], got[3]):
            del theirs[-1], ours[-1]
        elif said > got:
            only_theirs.append(theirs.pop())
        else:
            only_ours.append(ours.pop())
    return theirs + only_theirs[::-1], ours + only_ours[::-1]


def _by_activity(lines: Iterable[Line]) -> dict[tuple[str, ...], list[Line]]:
    return by_key(lines, lambda line: (line.ref, line.gas, line.kind, line.tags.get("item", "")))


def _facts(inventory: Inventory, gases: list[str]) -> dict[str, Text | str]:
    return {
        "canton": "+".join((inventory.place.code, *inventory.place.districts)),
        "year": str(inventory.year),
        "gwp": inventory.gwp_set,
        **{f"gwp {gas}": digits(inventory.gwps[gas].value) for gas in gases},
        **{f"gwp {gas} (Kyoto)": digits(inventory.gwps[gas].kyoto) for gas in gases},
        **{ref: f"{key.code} {key.included_in or ''} {key.reason}" for ref, key in inventory.keys.items()},
    }


def first_difference(stated: Any, found: Any) -> str | None:
    """The path to the first place where two values differ: dataclasses, JSON, and trees of terms."""
    seen: set[tuple[int, int]] = set()
    pending: list[tuple[str, Any, Any]] = [("", stated, found)]
    while pending:
        path, a, b = pending.pop()
        if dataclasses.is_dataclass(a):
            if (id(a), id(b)) in seen:  # terms are shared, and a tree written out in full can be huge
                continue
            seen.add((id(a), id(b)))
        theirs, ours = _parts(a), _parts(b)
        if theirs is not None and ours is not None and theirs.keys() == ours.keys():
            pending.extend((f"{path}/{key}"[-200:], theirs[key], ours[key]) for key in reversed(list(theirs)))
        elif theirs is not None or ours is not None or not _alike(a, b):
            return path or "/"
    return None


def _parts(value: Any) -> Mapping[Any, Any] | None:
    if isinstance(value, Settings):
        return value.model_dump(mode="json")
    if dataclasses.is_dataclass(value):
        return {field.name: getattr(value, field.name) for field in dataclasses.fields(value)}
    if isinstance(value, tuple | list):
        return dict(enumerate(value))
    return value if isinstance(value, Mapping) else None


def _alike(a: Any, b: Any) -> bool:
    return a == b or (isinstance(a, float) and isinstance(b, float) and close(a, b))


def factor_differences(bundled: Factors, published: Factors) -> dict[str, Finding]:
    """By the factor's id. `published` is what the settings give here: the editions and the user's table."""
    differences = {}
    if bundled.edition != published.edition:
        editions = {"stated": bundled.edition, "found": published.edition}
        differences["edition"] = finding("error", "verify.edition", **editions)
    for key, row in (bundled.rows | published.rows).items():
        stated, found = bundled.rows.get(key), published.rows.get(key)
        if stated == found:
            continue
        if stated and found and (stated.value, stated.unit) == (found.value, found.unit):
            difference = finding("error", "verify.factor_details", factor=row.id, edition=_edition(found))
        else:
            difference = finding(
                "error", "verify.factor", factor=row.id, stated=_told(stated), found=_told(found)
            )
        differences[row.id] = difference
    return differences


def _edition(row: Factor) -> Text:
    return t("factors.own") if row.edition == USER else plain(row.edition)


def _told(row: Factor | None) -> Text:
    if row is None:
        return t("verify.nothing")
    return join([digits(row.value, row.unit), " (", _edition(row), ")"], "")
