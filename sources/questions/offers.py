"""Tables that wait: the readings that each could have, and whether it is likely to count."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from ...core.findings import DataError
from ...core.names import vocabulary
from ...core.quantities.units import dimension, size
from ...core.settings.files import FileEntry
from ..layout.drafts import Entry, patched
from ..layout.regions import Region
from ..parsing.phrases import roles_of
from ..parsing.values import MULTIPLIER, Owner
from ..recognition.guess import LEAST_SCORE, guesses
from ..tables.table import Piece
from .doubts import Doubt, Option
from .reading import Reading, read_numbered
from .rules.phrases import PHRASES
from .study import Draft, answered, drafted

# Each other reading costs a pass over the table, so a longer table is offered fewer.
_SHORT_ROWS = 600
_MOST_GUESSES, _MOST_TURNS = {"short": 3, "long": 1}, {"short": 5, "long": 2}
_MOST_OF_A_TURN = 3
_KEPT_FROM_AN_ENTRY = ("cubre", "escalar", "muestra", "modelado", "decimal", "se_suma", "evidencia")
_KEPT_FIXED = ("referencia", "calidad", "confidencial")


@dataclass(frozen=True, eq=False)
class Offer:
    file: str
    region: Region
    owner: Owner
    draft: Draft | None  # the likeliest reading
    entries: Sequence[Entry] = ()  # other guesses
    likely: bool = False
    stored: FileEntry | None = None  # an entry of this table that no longer fits it, or is a draft
    named: Reading | None = None  # how its sheet counts meanwhile, by its name

    @property
    def reading(self) -> Reading | None:
        return self.draft.study.reading if self.draft else None

    @cached_property
    def others(self) -> list[tuple[Option | None, Reading]]:
        """The other guesses, and the draft with another option at one of its turns."""
        if not self.draft or not self.region.whole:
            return []
        length = "short" if len(self.region.rows) <= _SHORT_ROWS else "long"
        found: list[tuple[Option | None, Reading]] = []
        for entry in self.entries[: _MOST_GUESSES[length]]:
            with suppress(DataError):
                reading = read_numbered(self.file, self.region, entry, self.owner)
                found.append((None, drafted(reading).study.reading))
        for before, doubt in self.draft.turns[: _MOST_TURNS[length]]:
            for option in _other_options(before, doubt):
                with suppress(DataError):
                    found.append((option, drafted(before.with_patch(answered(doubt, option))).study.reading))
        return found


def _other_options(reading: Reading, doubt: Doubt) -> Iterator[Option]:
    """Those that make sense with no question above them."""
    for option in doubt.options[1 : 1 + _MOST_OF_A_TURN] if doubt.subject != PHRASES else ():
        if option.asks or callable(option.patch) or option.id in ("skip", "ignore"):
            continue
        if option.id != "apart" or set(reading.kind.names) & set(option.patch["revisado"]["valores"]):
            yield option


def offer_for(
    file: str, region: Region, owner: Owner, source_name: str | None = None, base: Entry | None = None
) -> Offer:
    """`base` is an entry that a person wrote for the file, whose scaling still holds."""
    kept = {key: value for key, value in (base or {}).items() if key in _KEPT_FROM_AN_ENTRY}
    if fixed := {name: x for name, x in (base or {}).get("fijos", {}).items() if name in _KEPT_FIXED}:
        kept["fijos"] = fixed
    found = guesses(region, file, owner, source_name)
    entries = [patched({"ruta": file, **guess.entry}, kept) for guess in found]
    for at, entry in enumerate(entries):
        with suppress(DataError):
            draft = drafted(read_numbered(file, region, entry, owner))
            if draft.study.reading.counted:
                likely = found[at].score >= LEAST_SCORE and not region.sheet.hidden
                return Offer(file, region, owner, draft, entries[at + 1 :], likely)
    return Offer(file, region, owner, None)


def weighed(offers: Sequence[Offer]) -> list[Offer]:
    """Of one file. A summary repeats the tables that it sums up, and a letter's text repeats its table."""
    likely = [offer.reading for offer in offers if offer.likely and offer.reading]
    likely += _unlikely_parts(likely, [offer.reading for offer in offers if offer.reading])
    for reading in sorted(likely, key=_detail):  # the least telling is the one to leave out
        others = [other for other in likely if other is not reading and other.kind is reading.kind]
        if _is_an_aside(reading, others) or _lacks_the_place(reading, others) or _repeats(reading, others):
            likely.remove(reading)
    return [replace(offer, likely=offer.reading in likely) for offer in offers]


def _unlikely_parts(likely: Sequence[Reading], every: Sequence[Reading]) -> list[Reading]:
    """A figure that says little of itself is of the same thing as the total that it helps to add up to."""
    for whole in likely:
        parts = [x for x in every if x is not whole and x.kind is whole.kind]
        if parts[1:] and _total(whole) > 0 and math.isclose(_total(whole), math.fsum(map(_total, parts))):
            return [part for part in parts if part not in likely]
    return []


def _detail(reading: Reading) -> tuple[int, int]:
    names = {name for piece in reading.counted for name in piece.values} & {*reading.kind.names}
    return len(names), sum(len(piece.rows) for piece in reading.counted)


def _is_an_aside(reading: Reading, others: Sequence[Reading]) -> bool:
    """A figure in the text beside a table of the same source counts only if the text adds it: "Además…"."""
    if reading.region.sheet.kind != "prose" or all(x.region.sheet.kind != "table" for x in others):
        return False
    return not any("besides" in roles_of(text) for _, text in reading.region.titles)


def _lacks_the_place(reading: Reading, others: Sequence[Reading]) -> bool:
    """Another table of the file has a row for the territory, and this one has none."""
    by_rows = any(other.plan.layout.filtro for other in others)
    return bool(reading.owner.territory) and by_rows and not reading.plan.layout.filtro


def _repeats(reading: Reading, others: Sequence[Reading]) -> bool:
    if all(piece.gap for piece in reading.counted):
        return True
    own, totals = _total(reading), [_total(other) for other in others]
    slack = min(1.0, own * 1e-3)  # a summary may be rounded
    return own > 0 and any(
        math.isclose(own, total, rel_tol=1e-5, abs_tol=slack) for total in (*totals, math.fsum(totals))
    )


def _total(reading: Reading) -> float:
    """Only to compare with another, so units of different kinds are added."""
    return math.fsum(piece.amount * _scale(piece) for piece in reading.pieces if not piece.gap)


def _scale(piece: Piece) -> float:
    unit, multiplier = piece.values.get("unidad"), piece.values.get(MULTIPLIER)
    times = multiplier if isinstance(multiplier, float) else 1.0
    if not isinstance(unit, str):
        return times
    base = next(x for x, entry in vocabulary("unit").entries.items() if entry["dimension"] == dimension(unit))
    return times * size(unit, base)
