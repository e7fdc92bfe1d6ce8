"""An organisation's year beside its base period."""

from dataclasses import dataclass
from math import fsum
from statistics import fmean

from ...analysis.results.organisation_totals import hot_spots, lines_of, settings_of
from ...core.inventory import Inventory
from ...core.names import label
from ...core.run import Run
from ...core.text import Text


@dataclass(frozen=True)
class Change:
    """Gross t CO2e. None is a source that has no data on that side."""

    base_t: float | None
    now_t: float | None

    @property
    def change_t(self) -> float:
        """Rounded, or the order in which two equal sums were added would pass for a change."""
        return round((self.now_t or 0.0) - (self.base_t or 0.0), 9)

    @property
    def share(self) -> float | None:
        return self.change_t / self.base_t if self.base_t else None


def years_of(run: Run) -> dict[int, Inventory]:
    """Those with a carbon footprint, this one last."""
    return {x.year: x for x in (*run.earlier, run.inventory) if x.ok and x.lines}


def missing_base_years(run: Run) -> list[int]:
    return [year for year in settings_of(run.inventory).base_period if year not in years_of(run)]


def changes_by_source(run: Run) -> dict[str, Change]:
    """The largest rise first. Empty when the base period lacks data, or is only this year."""
    period, years = settings_of(run.inventory).base_period, years_of(run)
    if missing_base_years(run) or list(period) == [run.inventory.year]:
        return {}
    now, base = hot_spots(run.inventory), [hot_spots(years[year]) for year in period]
    means = {name: fmean(each.get(name, 0.0) for each in base) for spots in base for name in spots}
    changes = {name: Change(means.get(name), now.get(name)) for name in now | means}
    return dict(sorted(changes.items(), key=lambda item: -item[1].change_t))


def whole_change(changes: dict[str, Change]) -> Change:
    return Change(
        fsum(x.base_t or 0.0 for x in changes.values()), fsum(x.now_t or 0.0 for x in changes.values())
    )


def uneven_sources(run: Run) -> list[Text]:
    """The sources and sinks that only some of the years have."""
    each_year = [
        {label("farm_topic", name) for name in hot_spots(one)}
        | {line.method.label for line in lines_of(one, "removal")}
        for one in years_of(run).values()
    ]
    return sorted(set.union(*each_year) - set.intersection(*each_year)) if each_year else []
