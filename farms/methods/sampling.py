"""The statistics of a simple random sample of plots. The guides ask for them, and print no formula."""

from collections.abc import Sequence
from dataclasses import dataclass
from math import ceil, sqrt
from statistics import fmean, stdev

CONFIDENCE = 0.95


@dataclass(frozen=True)
class Precision:
    error_pct: float  # half the confidence interval, as a share of the mean
    plots_needed: int  # for the error that was asked for


def _student_t(plots: int) -> float:
    from scipy.special import stdtrit  # only a farm with plots needs it

    return float(stdtrit(plots - 1, (1 + CONFIDENCE) / 2))


def precision(values: Sequence[float], target_pct: float) -> Precision | None:
    """None for a single plot or a mean of zero, which have no relative error."""
    if len(values) < 2 or not fmean(values):
        return None
    variation_pct = 100 * stdev(values) / abs(fmean(values))

    def error_pct(plots: int) -> float:
        return _student_t(plots) * variation_pct / sqrt(plots)

    # The normal approximation is never too many, and at most a few too few.
    needed = max(2, ceil((1.959 * variation_pct / target_pct) ** 2))
    while error_pct(needed) > target_pct:
        needed += max(1, needed // 10_000)
    return Precision(error_pct(len(values)), needed)
