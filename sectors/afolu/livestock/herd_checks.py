"""Head counts that are in range and still unlikely."""

from collections import defaultdict
from collections.abc import Hashable, Iterator, Sequence
from math import fsum, isclose

from ....core.findings import Finding
from ....core.names import label, vocabulary
from ...calculator import Context
from .herds import Herd

_DETAILS = ("proposito", "categoria", "sexo", "edad", "distrito")
_MOST_PER_KM2 = 2000  # of a species that states none


def subtotals(herds: Sequence[Herd]) -> Iterator[Finding]:
    """A row that says less than some others, and equals their sum, is probably their total."""
    stated = {herd: frozenset(x for x in _DETAILS if herd.row[x]) for herd in herds}
    for columns in dict.fromkeys(stated.values()):
        parts: dict[Hashable, list[float]] = defaultdict(list)
        for herd, own in stated.items():
            groups = [*herd.facts.get("like", ()), *([herd.species] if own > columns else [])]
            for group in groups if own >= columns else ():
                parts[_kind(group, herd, columns)].append(herd.head.number)
        for herd in (herd for herd, own in stated.items() if own == columns and herd.head.number):
            found = parts[_kind(herd.species, herd, columns)]
            if len(found) > 1 and isclose(fsum(found), herd.head.number):
                yield herd.row.finding("warning", "livestock.subtotal")


def _kind(species: str, herd: Herd, columns: frozenset[str]) -> Hashable:
    return species, herd.row["canton"], *(herd.row[x] for x in _DETAILS if x in columns)


def crowding(herds: Sequence[Herd], context: Context) -> Iterator[Finding]:
    """More animals than the place could keep, as when a country's census is taken for a canton's."""
    if not (area_km2 := context.place.area_km2):
        return
    for species in dict.fromkeys(herd.species for herd in herds):
        own = [herd for herd in herds if herd.species == species]
        density = fsum(herd.head.number for herd in own) / area_km2
        if density > vocabulary("species")[species].get("most_per_km2", _MOST_PER_KM2):
            largest = max(own, key=lambda herd: herd.head.number)
            values = {"name": label("species", species), "density": round(density)}
            yield largest.row.finding("warning", "livestock.crowded", place=context.place.name, **values)
