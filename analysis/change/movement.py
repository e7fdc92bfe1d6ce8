"""Why gross emissions moved since the base year, topic by topic."""

from dataclasses import dataclass
from math import fsum

from ...core.inventory import Inventory
from ...core.quantities.terms import walk
from ...core.run import Run
from ..results.topics import Topic, activity_of, topic_of
from ..results.totals import co2e_by, counted, counts_in, totals
from .comparable import base_inventory, likeness
from .compare import NOISE_T, compare


@dataclass(frozen=True)
class Step:
    """One topic, in t CO2e. What is due neither to activity nor to factors is due to methods or coverage."""

    topic: Topic
    before_t: float
    after_t: float
    by_activity_t: float
    by_factors_t: float
    amounts: tuple[float, float, str] | None  # of its activity, before and after, and their unit
    recovered: tuple[float, float]  # the share of a landfill's methane, before and after

    @property
    def change_t(self) -> float:
        return self.after_t - self.before_t


@dataclass(frozen=True)
class Movement:
    """`steps` cover the references that both years know, largest change first."""

    base_year: int
    before_t: float
    after_t: float
    steps: tuple[Step, ...]
    unlike: tuple[str, ...]  # the references that only one year knows

    @property
    def change_t(self) -> float:
        return fsum(step.change_t for step in self.steps)

    @property
    def share(self) -> float:
        return self.change_t / fsum(step.before_t for step in self.steps)

    @property
    def unlike_t(self) -> float:
        return self.after_t - self.before_t - self.change_t

    @property
    def moved(self) -> list[Step]:
        return [step for step in self.steps if abs(step.change_t) > NOISE_T]


def movement(run: Run) -> Movement | None:
    """None where there is nothing to compare."""
    now, (base, _) = run.inventory, base_inventory(run)
    if base is None or base is now:
        return None
    unlike = likeness(base, now).unlike
    old, new = (co2e_by(x, (y for y in counted(x) if y.ref not in unlike), topic_of) for x in (base, now))
    if not fsum(old.values()):
        return None
    changes = [x for x in compare(base, now).changes if counts_in("ppcn_gross", x.line)]
    partly_unlike = {topic_of(x) for each in (base, now) for x in counted(each) if x.ref in unlike}
    steps = []
    for topic in old | new:
        own = [x.split.parts for x in changes if topic_of(x.line) is topic and x.line.ref not in unlike]
        then, later = activity_of(base, topic), activity_of(now, topic)
        steps.append(
            Step(
                topic,
                old.get(topic, 0.0),
                new.get(topic, 0.0),
                fsum(parts["activity"] for parts in own),
                fsum(parts["factor"] for parts in own),
                (then[0], *later) if then and later and topic not in partly_unlike else None,
                (_recovered(base, topic), _recovered(now, topic)),
            )
        )
    steps.sort(key=lambda step: -abs(step.change_t))
    return Movement(base.year, totals(base)["ppcn_gross"], totals(now)["ppcn_gross"], tuple(steps), unlike)


def _recovered(inventory: Inventory, topic: Topic) -> float:
    """The share of a landfill's methane that is recovered; 0 for any other topic."""
    lines = [x for x in counted(inventory) if x.ref.startswith("III.1") and topic_of(x) is topic]
    generated_t = recovered_t = 0.0
    for term in walk(*(line.mass for line in lines)):
        if term.inputs.keys() >= {"generated", "ox"}:
            share = term.inputs["recovered"].number if "recovered" in term.inputs else 0.0
            generated_t += term.inputs["generated"].number
            recovered_t += term.inputs["generated"].number * share
    return recovered_t / generated_t if generated_t else 0.0
