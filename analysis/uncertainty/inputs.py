"""What the PPCN's total rests on: each factor, setting, assumption and set of activity data."""

from dataclasses import dataclass
from math import fsum

from ...core.inventory import Inventory
from ...core.ledger import Line
from ...core.quantities.terms import Quality, Role, Term, worst_quality
from ...core.references import references
from ...core.schema import source
from ...core.text import Text, join
from ..results.totals import counted, counts_in
from .variation import plan, sensitivities


@dataclass(frozen=True, slots=True)
class Input:
    """One factor, setting or assumption, or one source's activity data for one subsector."""

    label: Text
    role: Role
    origin: Text | None  # its publication, setting or reason; None for activity data
    refs: tuple[str, ...]
    quality: Quality | None
    stated_pct: float | None  # the mean of its 95 % limits; None when no uncertainty is stated
    co2e_t: float  # of the lines that it touches, removals taken as positive
    share: float  # 0 to 1: the part of `ppcn_gross` that it touches
    effect_t: float  # how far `ppcn_net` would move, to first order, if it were doubled

    @property
    def stated(self) -> bool:
        return self.stated_pct is not None


def inputs_of(inventory: Inventory) -> tuple[Input, ...]:
    """Those that touch most emissions first. Biogenic CO2 is in no total, so it adds none."""
    lines = [line for line in inventory.lines if line.kind != "biogenic"]
    net = [(x.mass, inventory.gwps[x.gas].value * counts_in("ppcn_net", x)) for x in lines]
    planned = plan([net])
    names = _names(lines)
    column = {name: at for at, name in enumerate(dict.fromkeys(names.values()))}
    effects = sensitivities(planned, {leaf: column[name] for leaf, name in names.items()}, len(column))[0]

    under: dict[Term, frozenset[int]] = {}
    members: list[list[Term]] = [[] for _ in column]
    for term in planned.terms:
        own = [column[names[term]]] if term in names else []
        under[term] = frozenset(own).union(*(under[child] for child in term.inputs.values()))
        for at in own:
            members[at].append(term)
    touched: list[list[Line]] = [[] for _ in column]
    for line in lines:
        for at in under[line.mass]:
            touched[at].append(line)

    gross_t = fsum(map(inventory.co2e_t, counted(inventory)))
    found = [
        _input(inventory, label, members[at], touched[at], float(effects[at]), gross_t)
        for (label, *_), at in column.items()
    ]
    return tuple(sorted(found, key=lambda each: (-each.share, -each.co2e_t, each.label)))


def _names(lines: list[Line]) -> dict[Term, tuple[Text, str, bool]]:
    """The input that each leaf belongs to: its label, its id and whether it states an uncertainty.

    A leaf that several lines share, such as the kWh behind grid losses, goes with the first of them.
    """
    names: dict[Term, tuple[Text, str, bool]] = {}
    labels: dict[str, Text] = {}
    seen: set[Term] = set()
    for line in sorted(lines, key=lambda line: (line.ref, line.source)):
        pending = [line.mass]
        while pending:
            term = pending.pop()
            if term in seen:
                continue
            seen.add(term)
            pending.extend(term.inputs.values())
            stated = term.uncertainty is not None
            if term.role in ("activity", "attribute"):
                what = join([source(line.source).label, references()[line.ref].subsector], ", ")
                names[term] = (join([what, term.label if term.role == "attribute" else ""], ": "), "", stated)
            elif term.role not in ("derived", "constant"):
                # Settings of one name, such as each landfill's k, differ only in their keys.
                key = join(["(", term.origin, ")"], "") if term.role == "setting" and term.origin else ""
                names[term] = (labels.setdefault(term.id, join([term.label, key], " ")), term.id, stated)
    return names


def _input(
    inventory: Inventory, label: Text, leaves: list[Term], lines: list[Line], effect_t: float, gross_t: float
) -> Input:
    is_data = leaves[0].role in ("activity", "attribute")
    limits = [(x.uncertainty.lower_pct + x.uncertainty.upper_pct) / 2 for x in leaves if x.uncertainty]
    touched_t = fsum(inventory.co2e_t(line) for line in lines if counts_in("ppcn_gross", line))
    refs = {line.ref for line in lines}
    return Input(
        label=label,
        role=leaves[0].role,
        origin=None if is_data else leaves[0].origin,
        refs=tuple(ref for ref in references() if ref in refs),
        quality=worst_quality([each.quality for each in (lines if is_data else leaves)]),
        stated_pct=max(limits, default=None),
        co2e_t=fsum(abs(inventory.co2e_t(line)) for line in lines),
        share=touched_t / gross_t if gross_t else 0.0,
        effect_t=abs(effect_t),
    )
