"""Tables that wait: the readings that each could have, and whether it is likely to count."""

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cached_property

from ...core.findings import DataError
from ...core.quantities.units import size
from ...core.settings.files import FileEntry
from ...core.text import Text
from ..layout.drafts import Entry, patched
from ..layout.regions import Region
from ..parsing.phrases import roles_of
from ..parsing.values import MULTIPLIER, Owner
from ..recognition.guess import LEAST_SCORE, guesses
from .reading import Reading, read_numbered
from .rules.phrases import PHRASES
from .study import Draft, answered, drafted

_MOST_OTHERS = 3  # guesses
_MOST_TURNS = 5
_SHORT_ROWS = 600
_KEPT_FROM_AN_ENTRY = ("cubre", "escalar", "muestra", "modelado", "decimal", "se_suma")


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
    def others(self) -> list[tuple[Text | None, Reading]]:
        """The other turns that the draft could have taken, and the other guesses. Each costs a reading."""
        found: list[tuple[Text | None, Reading]] = []
        short = len(self.region.rows) <= _SHORT_ROWS
        turns = self.draft.turns[: _MOST_TURNS if short else 2] if self.draft and self.region.whole else ()
        for entry in self.entries[: _MOST_OTHERS if short else 1] if self.region.whole else ():
            with suppress(DataError):
                found.append(
                    (None, drafted(read_numbered(self.file, self.region, entry, self.owner)).study.reading)
                )
        for before, doubt in (turn for turn in turns if turn[1].subject != PHRASES):
            for option in (
                x
                for x in doubt.options[1:4]
                if not x.asks
                and x.id not in ("skip", "ignore")
                and (x.id != "apart" or set(before.kind.names) & set(x.patch["revisado"]["valores"]))
            ):
                with suppress(DataError):
                    found.append(
                        (option.text, drafted(before.with_patch(answered(doubt, option))).study.reading)
                    )
        return found


def offer_for(
    file: str, region: Region, owner: Owner, source_name: str | None = None, base: Entry | None = None
) -> Offer:
    """`base` is an entry that a person wrote for the file, whose scaling still holds."""
    kept = {key: value for key, value in (base or {}).items() if key in _KEPT_FROM_AN_ENTRY}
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
    kept: list[Offer] = []
    likely = [offer for offer in offers if offer.likely and offer.reading]
    for offer in sorted(likely, key=_detail):
        others = [
            x
            for x in likely
            if x is not offer and x.reading and offer.reading and x.reading.kind is offer.reading.kind
        ]
        tabled = any(other.region.sheet.kind == "table" for other in others)
        aside = (
            offer.region.sheet.kind == "prose"
            and tabled
            and "besides" not in roles_of(" ".join(text for _, text in offer.region.titles[:1]))
        )
        unplaced = offer.owner.territory and not _picks_rows(offer) and any(map(_picks_rows, others))
        if aside or unplaced or _repeats(offer, others) or _sums_others(offer):
            likely.remove(offer)
    return [replace(offer, likely=offer in likely) for offer in (*kept, *offers)]


def _picks_rows(offer: Offer) -> bool:
    return bool(offer.reading and offer.reading.plan.layout.filtro)


def _detail(offer: Offer) -> tuple[int, int]:
    """The least telling first: it is the one to leave out."""
    pieces = offer.reading.counted if offer.reading else []
    names = {name for piece in pieces for name in piece.values} & {
        *(offer.reading.kind.names if offer.reading else ())
    }
    return len(names), sum(len(piece.rows) for piece in pieces)


def _sums_others(offer: Offer) -> bool:
    """Its only row is a grand total."""
    return not (offer.reading and any(not piece.gap for piece in offer.reading.counted))


def _total(offer: Offer, unit: str | None) -> float:
    reading = offer.reading
    pieces = [x for x in (reading.pieces if reading else ()) if not x.gap]
    try:
        return math.fsum(
            x.amount
            * _factor(x.values.get(MULTIPLIER))
            * (size(x.values["unidad"], unit) if unit and isinstance(x.values.get("unidad"), str) else 1)
            for x in pieces
        )
    except (TypeError, ValueError):  # units of different kinds
        return math.nan


def _factor(value: object) -> float:
    return value if isinstance(value, float) else 1.0


def _repeats(offer: Offer, others: Sequence[Offer]) -> bool:
    unit = (
        next((x for x in offer.reading.names_of("unidad") if isinstance(x, str)), None)
        if offer.reading
        else None
    )
    own, totals = _total(offer, unit), [_total(other, unit) for other in others]
    return own > 0 and any(
        math.isclose(own, total, rel_tol=1e-5, abs_tol=min(1.0, own * 1e-3))
        for total in (*totals, math.fsum(totals))
    )
