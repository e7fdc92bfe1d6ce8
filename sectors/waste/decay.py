"""The methane that landfilled waste generates (GPC equations 8.1 to 8.4), over whole series of years."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Mapping
from dataclasses import replace
from functools import cache

from ...core.findings import Finding, finding
from ...core.names import label, vocabulary
from ...core.quantities.terms import Term, constant, derive, total
from ...core.text import Text, t
from .composition import Shares, component_factor, in_force
from .sites import Site

BULK = "bulk"  # the class of waste that decays as one, at a single rate
USUAL_DOC = (0.08, 0.3)  # of mixed waste; half of it as food gives 0.075, and three quarters as paper 0.3


def committed(site: Site, kind: str, waste: Term) -> Term:
    """All that this year's deposit will ever generate (equation 8.3)."""
    year = site.context.year
    potential = methane_potential(site, _carbon(site, kind, year, split=False)[BULK], year, BULK)
    return derive(t("waste.generated"), "t", "waste * potential", waste=waste, potential=potential)


def periods(site: Site, deposits: Mapping[int, Term]) -> list[dict[int, Term]]:
    """The deposits, parted at each year in which the site's type or the waste's composition changes."""
    changes = sorted({*sorted(site.mcf)[1:], *sorted(site.doc or site.shares)[1:]})
    parts: dict[int, dict[int, Term]] = {}
    for year in sorted(deposits):
        parts.setdefault(bisect_right(changes, year), {})[year] = deposits[year]
    return list(parts.values())


def decayed(site: Site, kind: str, deposits: Term, delay_years: int) -> Term:
    """What the deposits of one period generate this year (equation 8.2). IPCC's model waits a year."""
    years, now = deposits.index, site.context.year - delay_years
    age = constant(t("waste.age"), tuple([now - year for year in years]), "yr", years)
    parts = [
        derive(
            _of_group("waste.generated", group),
            "t",
            "sum(waste * potential * (1 - exp(-k)) * exp(-k * age))",
            waste=deposits,
            potential=methane_potential(site, carbon, years[0], group),
            k=site.parameter("k", "landfill.k", f"{group}|{site.settings.clima}", _group_name(group)),
            age=age,
        )
        for group, carbon in _carbon(site, kind, years[0], split=site.settings.k is None).items()
    ]
    return replace(
        total(t("waste.generated"), parts), label=t("waste.generated_by", first=years[0], last=years[-1])
    )


def methane_potential(site: Site, carbon: Term, year: int, group: str) -> Term:
    """L0, in t CH4 per t of waste (equation 8.4). A deposit keeps the MCF and DOC of its own year."""
    name, mcf, f = _of_group("waste.potential", group), in_force(site.mcf, year), site.methane_share
    if site.docf_by_component:  # `carbon` already holds it
        return derive(name, "t CH4/t", "mcf * doc * f * 16 / 12", mcf=mcf, doc=carbon, f=f)
    return derive(name, "t CH4/t", "mcf * doc * docf * f * 16 / 12", mcf=mcf, doc=carbon, docf=site.docf, f=f)


def carbon_findings(site: Site) -> Iterator[Finding]:
    """Half a composition, or DOCf written as `doc`, changes the methane several times over."""
    low, high = USUAL_DOC
    for year in (site.doc or site.shares) if site.takes_mixed_waste else ():
        doc = _carbon(site, "mixed", year, split=False, whole=True)[BULK].number
        if not low <= doc <= high:
            yield finding("warning", "waste.unusual_carbon", site=site.name, doc=doc, low=low, high=high)


def _carbon(site: Site, kind: str, year: int, split: bool, whole: bool = False) -> dict[str, Term]:
    """The degradable carbon of that year's waste, by class of decay (equation 8.1).

    Where each component has its own DOCf, it is only the part that decays, unless `whole` is asked for.
    """
    kinds, factors = vocabulary("waste_kind"), site.context.factors

    def counted(name: str, given: Term | None = None) -> Term:
        doc = given or component_factor(factors, "waste.doc", name)
        if whole or not site.docf_by_component:
            return doc
        docf = factors.find("landfill.docf", name, of=label("waste_kind", name)) or site.docf
        return derive(t("waste.decaying_carbon"), "t C/t", "doc * docf", doc=doc, docf=docf)

    if kind != "mixed":
        rate = kinds[kind].get("decay")
        return {rate if split and rate else BULK: counted(kind) if rate else _no_carbon()}
    if site.doc:
        return {BULK: counted(kind, in_force(site.doc, year))}
    groups: dict[str, Shares] = {}
    for name, share in in_force(site.shares, year).items():
        if rate := kinds[name].get("decay"):
            groups.setdefault(rate if split else BULK, {})[name] = share
    weighted = {group: _weighted(shares, counted, group) for group, shares in groups.items()}
    return weighted or {BULK: _no_carbon()}


def _weighted(shares: Shares, carbon: Callable[[str], Term], group: str) -> Term:
    inputs: dict[str, Term] = {}
    for name, share in shares.items():
        inputs[name] = share
        inputs[f"doc_{name}"] = carbon(name)
    formula = " + ".join(f"{name} * doc_{name}" for name in shares)
    return derive(_of_group("waste.doc", group), "t C/t", formula, **inputs)


@cache
def _no_carbon() -> Term:
    return constant(t("waste.inert"), 0, "t C/t")


@cache
def _group_name(group: str) -> Text:
    return t(f"waste.group_{group}")


@cache
def _of_group(key: str, group: str) -> Text:
    return t(key) if group == BULK else t("waste.of_component", quantity=t(key), component=_group_name(group))
