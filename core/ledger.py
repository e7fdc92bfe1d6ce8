"""The ledger: the one table that everything after the calculators reads."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import cache
from typing import Literal

from .data import config_toml
from .quantities.terms import Quality, Term, leaves, worst_quality
from .text import Text, bilingual

Kind = Literal["emission", "removal", "biogenic"]

# What a calculator can say of a line or a disclosure. The names are stored with each run: add, never rename.
Tag = Literal[
    "item",  # what the activity is, the same in every year and language: `diesel|road`
    "biogenic",  # `combustion`, `degradation`, `land` or `force_majeure`; emitted land-use CO2 has `land` too
    "gwp",  # on a CO2e figure reported elsewhere, the GWP set that it was made with
    "fuel",  # an entry of the fuel vocabulary, or `electricity`
    "process",  # in agriculture and land: `enteric`, `manure`, `soil_carbon`...
    "species",  # of a herd
    "pathway",  # by which nitrogen becomes N2O, such as `direct`
    "from",  # a land use, before a change
    "to",  # and after it
    "site",  # the facility that takes some waste
    "origin",  # the code of the place where the waste arises
    "destination",  # and of the place where it is treated
    "treatment",
    "farm_site",  # the name of an organisation's site
    "scope",  # of the GHG Protocol: 1 to 3
    "category",  # of ISO 14064-1: 1 to 6
    "excluded",  # why an organisation's line is in no total
    "stratum",  # of a farm's sample plots
    "pool",  # of carbon: biomass or soil
    "source",  # the table that a water figure comes from
    "month",
    "compartment",  # that a pollutant reaches
    "indicator",  # of the water footprint, on a substance that was not assessed
    "reason",  # and why it was not
]
Tags = Mapping[Tag, str]


@dataclass(frozen=True, slots=True)
class Method:
    id: str
    label: Text
    description: Text
    equation: Text  # its citation
    priority: int  # in table 14 of the PPCN's methodology; 1 is the highest


@cache
def method(name: str) -> Method:
    """An entry of `config/names/method/`."""
    entry = config_toml("names/method")[name]
    description, equation = bilingual(entry["description"]), bilingual(entry["equation"])
    return Method(name, bilingual(entry), description, equation, entry["priority"])


@dataclass(frozen=True, slots=True, eq=False)
class Line:
    """A mass of one gas, from one activity, in one place and year. CO2e is derived later."""

    ref: str
    gas: str
    kind: Kind
    source: str
    activity: Text
    method: Method
    mass: Term  # in tonnes of the gas; negative for a removal
    amount: Term  # the activity's size: one number, which is part of the tree of `mass` where it can be
    place: str
    year: int
    priority: int
    quality: Quality | None = None  # of the activity data; None when the user gave no rating
    confidential: bool = False
    references: tuple[str, ...] = ()  # where the user says that the data come from
    notes: tuple[Text, ...] = ()  # fallbacks and assumptions that are not numbers
    tags: Tags = field(default_factory=dict)

    @property
    def mass_t(self) -> float:
        return self.mass.number

    @property
    def factor_quality(self) -> Quality | None:
        return worst_quality([leaf.quality for leaf in leaves(self.mass)])


@dataclass(frozen=True, slots=True, eq=False)
class CrossCheck:
    """A line by a method that was not chosen: shown beside the chosen one, and in no total."""

    line: Line


@dataclass(frozen=True, slots=True)
class Disclosure:
    """A quantity that is not an emission, which the report or the roll-up needs: `psa_area_ha`."""

    code: str
    label: Text
    value: float
    unit: str
    confidential: bool = False
    tags: Tags = field(default_factory=dict)
    term: Term | None = None  # the tree behind `value`, where it is calculated
