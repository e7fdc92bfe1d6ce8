"""Waste that one place says it sent, against what the other says it received."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from math import fsum, isclose
from typing import Literal

from ...core.data import config_toml
from ...core.findings import Finding, finding
from ...core.geography.places import Place, districts, place_name
from ...core.names import vocabulary
from ...core.quantities.units import unit_label
from ...core.text import Text, t
from .digest import Digest, Flow

Status = Literal[
    "matched", "differs", "not_received", "not_sent", "no_receiver", "no_sender", "confidential", "not_stated"
]
_FAULTS: tuple[Status, ...] = ("differs", "not_received", "not_sent")
_SUBSECTORS = {"disposal": "III.1", "biological": "III.2", "burning": "III.3", "wastewater": "III.4"}


@dataclass(frozen=True)
class Transfer:
    """Sites and kinds of landfill are added together, since two cantons seldom name them alike."""

    origin: str
    destination: str
    process: str  # a key of `_SUBSECTORS`
    unit: str
    sent: float | None
    received: float | None
    status: Status

    @property
    def what(self) -> Text:
        return t(f"national.process_{self.process}")


def transfers(digests: Sequence[Digest]) -> list[Transfer]:
    sides: dict[tuple[Digest | str, Digest | str, str, str], tuple[list[Flow], list[Flow]]] = {}
    for each in digests:
        for flow in each.flows:
            sends = _holds(each.place, flow.origin)
            code = flow.destination if sends else flow.origin
            other = next((x for x in digests if x is not each and _holds(x.place, code)), code)
            sender, receiver = (each, other) if sends else (other, each)
            if process := _process(flow):
                sides.setdefault((sender, receiver, process, flow.unit), ([], []))[not sends].append(flow)
    found = (_transfer(*key, *flows) for key, flows in sides.items())
    return sorted(found, key=lambda x: (x.status not in _FAULTS, x.destination, x.origin, x.process, x.unit))


def transfer_findings(found: Sequence[Transfer]) -> Iterator[Finding]:
    for each in found:
        if each.status in _FAULTS:
            yield finding(
                "warning",
                f"national.waste_{each.status}",
                origin=each.origin,
                destination=each.destination,
                what=each.what,
                sent=each.sent,
                received=each.received,
                unit=unit_label(each.unit),
            )
    for status in ("no_receiver", "no_sender", "confidential", "not_stated"):
        if count := sum(each.status == status for each in found):
            severity = "warning" if status == "no_receiver" else "info"
            yield finding(severity, f"national.waste_{status}", count=count)


def _holds(place: Place, code: str) -> bool:
    """`code` is a canton's, or a district's where an inventory of districts names one outside it."""
    return code == place.code or code in place.districts


def _process(flow: Flow) -> str | None:
    if flow.code == "wastewater_flow":
        return "wastewater"
    return vocabulary("waste_treatment")[flow.treatment].get("process")


def _transfer(
    origin: Digest | str,
    destination: Digest | str,
    process: str,
    unit: str,
    out: list[Flow],
    into: list[Flow],
) -> Transfer:
    # Either side's amount would give the other's away.
    secret = any(flow.amount is None for flow in (*out, *into))
    sent, received = (None if secret or not x else fsum(f.amount or 0 for f in x) for x in (out, into))
    subsector = _SUBSECTORS[process]
    status: Status
    if isinstance(destination, str):
        status = "no_receiver"
    elif isinstance(origin, str):
        status = "no_sender"
    elif secret:
        status = "confidential"
    elif received is None:
        status = "not_stated" if _only_as_emissions(destination, f"{subsector}.3") else "not_received"
    elif sent is None:
        status = "not_stated" if _only_as_emissions(origin, f"{subsector}.2") else "not_sent"
    else:
        tolerance = config_toml("statistics/rollup")["waste_tolerance"]
        status = "matched" if isclose(sent, received, rel_tol=tolerance) else "differs"
    return Transfer(_name(origin), _name(destination), process, unit, sent, received, status)


def _only_as_emissions(each: Digest, ref: str) -> bool:
    """An imported inventory has a figure for what crosses its boundary, but neither tonnes nor partners."""
    return each.imported and any(part.ref == ref for part in each.masses_t)


def _name(end: Digest | str) -> str:
    if isinstance(end, Digest):
        return end.place.name
    district = districts(end[:3]).get(end)
    return f"{district.name} ({place_name(end[:3])})" if district else place_name(end)
