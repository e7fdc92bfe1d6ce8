"""Which submissions are added up, so that no place is counted twice."""

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from ...core.findings import Finding, Severity, finding
from ...core.geography.places import Place, districts
from .digest import Digest


@dataclass(frozen=True)
class LeftOut:
    """`reason` is safe to publish. `details` may quote the submission's data, so no report holds them."""

    name: str
    reason: Finding
    details: tuple[Finding, ...] = ()


@dataclass(frozen=True)
class Selection:
    counted: tuple[Digest, ...]  # by code
    country: Digest | None  # the office's own figures for Costa Rica, to set beside the sums
    left_out: tuple[LeftOut, ...]


def left_out(name: str, severity: Severity, code: str, /, **values: object) -> LeftOut:
    return LeftOut(name, replace(finding(severity, code, **values), file=name))


def commonest_year(years: Iterable[int]) -> int | None:
    """Of years that are equally common, the latest."""
    counts = Counter(years)
    return max(counts, key=lambda year: (counts[year], year), default=None)


def select(submissions: Sequence[Digest | LeftOut]) -> Selection:
    """The result does not depend on the order of `submissions`, which are all of one year."""
    out = [each for each in submissions if isinstance(each, LeftOut)]
    digests = [each for each in submissions if isinstance(each, Digest)]
    kept: list[Digest] = []
    # A whole canton comes before its districts; among equals, the latest comes first.
    for each in sorted(digests, key=_precedence, reverse=True):
        place = each.place
        rival = next((other for other in kept if _overlap(other.place, place)), None)
        if place.kind == "territory":
            out.append(left_out(each.name, "error", "national.territory", place=place.name))
        elif rival is None:
            kept.append(each)
        else:
            code = "national.superseded" if rival.place.districts == place.districts else "national.overlap"
            out.append(
                left_out(
                    each.name, "warning", code, place=place.name, other=rival.place.name, kept=rival.name
                )
            )
    counted = (each for each in kept if each.place.kind != "country")
    return Selection(
        tuple(sorted(counted, key=lambda each: (each.place.code, each.place.districts))),
        next((each for each in kept if each.place.kind == "country"), None),
        tuple(sorted(out, key=lambda each: each.name)),
    )


def _precedence(each: Digest) -> tuple[object, ...]:
    size = len(each.place.districts or districts(each.place.code))
    return size, each.dated, each.version or 0, each.name


def _overlap(one: Place, other: Place) -> bool:
    if one.code != other.code:
        return False
    return not (one.districts and other.districts) or not set(one.districts).isdisjoint(other.districts)
