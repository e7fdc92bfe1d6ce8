"""Which of the candidate columns are read together as a table's amounts."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from ...core.grouping import grouped
from ...core.names import fold
from ..parsing.layout_words import listed
from ..parsing.phrases import roles_of, tokens_of
from ..parsing.values import Owner
from .amounts import LESSER_RANK, UNIT_RANK, Amount, same_figures

_HEAD_START = 2.5  # in rank, of several columns with a meaning each over a single one
_MOST_PARTS = 40  # columns of a sum
_LARGEST_CHANCE_SUM = 20
_SUM_SLACK, _TOTAL_SLACK = 1e-5, 1e-4  # for a sum that must prove itself, and for one that is known


def choices_of(found: Sequence[Amount], owner: Owner) -> list[list[Amount]]:
    """Sets of columns that could be the table's amounts, the likeliest first."""
    if owner.territory and (own := [amount for amount in found if "canton" in amount.says]):
        return [own]
    sums = [amount for amount in found if amount.total or _adds_up(amount, found)]
    parts = _finest([amount for amount in found if amount not in sums])
    if any(amount.unit for amount in found):
        parts = [amount for amount in parts if not _is_named_count(amount)]
    wide = [amount for amount in parts if amount.meaning]  # a month, a fuel or a place each
    plain = [amount for amount in parts if not amount.meaning]
    singles = sorted([*plain, *(amount for amount in sums if not amount.meaning)], key=_likeliest_first)
    if parts:
        several = _without_rivals([*wide, *_unnamed_parts(wide, plain, sums)])
    else:
        several = _without_rivals([amount for amount in sums if amount.meaning])

    narrow = [_neighbours_to_add(plain, singles), *([amount] for amount in singles)]
    only_recycling = all("recycling" in amount.says.values() for amount in several)
    several_first = not (only_recycling and plain) and _outrank(several, singles, sums)
    ordered = [several, *narrow] if several_first else [*narrow, several]
    rivals = _without_rivals([amount for amount in wide if amount not in several])
    return [choice for choice in (_gross_less_tare(found), *ordered, rivals) if choice]


def _is_named_count(amount: Amount) -> bool:
    """Such as the trips of each month, beside its tonnes."""
    return not amount.unit and "count" in amount.roles and bool(amount.says)


def _likeliest_first(amount: Amount) -> tuple[float, ...]:
    return -round(amount.rank), not amount.total, -amount.rank


def _in_table_order(amounts: Sequence[Amount]) -> list[Amount]:
    return sorted(amounts, key=lambda amount: amount.column.index)


def _says_more_than_period(amount: Amount) -> bool:
    return bool(amount.says.keys() - {"anio", "mes"})


def _outrank(several: Sequence[Amount], singles: Sequence[Amount], sums: Sequence[Amount]) -> bool:
    """Whether the columns with a meaning each are likelier than the best single one."""
    if not several or not singles:
        return bool(several)
    single, rank = singles[0], max(amount.rank for amount in several)
    if len(several) > 1:
        return single in sums or rank + _HEAD_START >= single.rank
    is_vaguer = bool(single.unit) and not several[0].unit
    return not is_vaguer and rank >= single.rank


def _neighbours_to_add(plain: Sequence[Amount], singles: Sequence[Amount]) -> list[Amount]:
    """Columns that stand side by side, each as likely as the best one, and have no total."""
    if not singles or singles[0].total:
        return []
    alike = [amount for amount in plain if (amount.rank, amount.unit) == (singles[0].rank, singles[0].unit)]
    adjacent = len(alike) > 1 and alike[-1].column.index - alike[0].column.index == len(alike) - 1
    return alike if adjacent else []


def _adds_up(amount: Amount, found: Sequence[Amount]) -> bool:
    """Whether it is the sum of two or more of the columns on one side of it. A gross weight is no total."""
    at = found.index(amount)
    for side in (found[:at][::-1], found[at + 1 :]):
        running = np.zeros(len(amount.column.values))
        for count, part in enumerate((other for other in side[:_MOST_PARTS] if not other.total), 1):
            if "lesser" in part.roles:
                break
            running = running + np.nan_to_num(part.column.values)
            is_telling = count > 1 and np.nanmax(running) > _LARGEST_CHANCE_SUM
            if is_telling and same_figures(amount.column.values, running, _SUM_SLACK):
                return True
    return False


def _finest(parts: Sequence[Amount]) -> list[Amount]:
    """Beside months, a quarter or a year is their total."""
    kept = []
    for of_year in grouped(parts, lambda amount: amount.says.get("anio")):
        shortest = min(map(_months_covered, of_year))
        finest = [amount for amount in of_year if _months_covered(amount) == shortest]
        kept += finest if len(finest) > 1 else of_year
    return _in_table_order(kept)


def _months_covered(amount: Amount) -> int:
    if "mes" in amount.says:
        return 1
    first, last, *_ = (*amount.months, None, None)
    return last - first + 1 if first and last else 12


def _without_rivals(amounts: Sequence[Amount]) -> list[Amount]:
    """Columns that mean the same are parts, unless they differ in their unit or their standing."""
    kept = []
    for same in grouped(_without_lesser(amounts), lambda amount: amount.meaning):
        best = max(same, key=lambda amount: amount.rank)
        preferred = [amount for amount in same if "preferred" in roles_of(amount.column.header.lower)]
        contenders = preferred if preferred and best.column.header.upper else same
        kept += [amount for amount in contenders if _stands_beside(amount, best)]
    return _in_table_order(kept)


def _without_lesser(amounts: Sequence[Amount]) -> Sequence[Amount]:
    if all(amount.rank < 0 for amount in amounts):
        return amounts
    likely = [amount for amount in amounts if amount.rank > LESSER_RANK / 2]
    if all("lesser" in amount.roles for amount in amounts):
        return likely
    return [amount for amount in likely if "lesser" not in amount.roles]


def _stands_beside(amount: Amount, best: Amount) -> bool:
    return amount.unit == best.unit and (amount.rank >= best.rank or _says_more_than_period(amount))


def _unnamed_parts(wide: Sequence[Amount], plain: Sequence[Amount], sums: Sequence[Amount]) -> list[Amount]:
    """Columns in words of the sender's own that stand among the others, or that a total shows to be parts."""
    if not any(map(_says_more_than_period, wide)):
        return []
    units = {amount.unit for amount in wide}
    alike = [amount for amount in plain if amount.unit in units and amount.rank >= 0]
    whole = np.nansum([amount.column.values for amount in (*wide, *alike)], axis=0)
    if any(same_figures(total.column.values, whole, _TOTAL_SLACK) for total in sums):
        return alike
    return [amount for amount in alike if wide[0].column.index < amount.column.index < wide[-1].column.index]


def _gross_less_tare(found: Sequence[Amount]) -> list[Amount]:
    """A weighbridge may give the loaded and the empty weight, and not their difference."""
    tares = [amount for amount in found if _is_tare(amount)]
    if len(found) != 2 or len(tares) != 1:
        return []
    (tare,) = tares
    (gross,) = (amount for amount in found if amount is not tare)
    speaks_of_weight = any("peso" in fold(amount.title) for amount in found)
    if _has_word(tare, "leaving") and not speaks_of_weight:
        return []
    is_heavier = np.nanmin(gross.column.values - tare.column.values) >= 0
    is_net_already = "preferred" in gross.roles
    if is_net_already or not is_heavier:
        return []
    return [replace(gross, rank=UNIT_RANK), replace(tare, sign=-1, unit=tare.unit or gross.unit)]


def _is_tare(amount: Amount) -> bool:
    return _has_word(amount, "tare") and ("lesser" in amount.roles or _has_word(amount, "leaving"))


def _has_word(amount: Amount, list_name: str) -> bool:
    return not listed(list_name).isdisjoint(tokens_of(amount.title))
