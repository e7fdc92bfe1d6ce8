"""Factor tables. A user's own row wins over the national edition's, and that over a default.

The defaults are the files of `config/factors/defaults/`. The setting `ipcc = "2019"` lays the files of its
subfolder `ipcc-2019/` over them. To add values of the 2019 Refinement, put a file like the others there.

- A row takes the place of the default with its parameter and key, so it must keep that default's unit.
- A default with no such row stays in force, and is still cited to its own edition.
- A row with a new parameter or key exists only under that setting. Calculators use `Factors.find` for it.
- Each row names its `edition`, IPCC-2019. Its `table` ends with its id in the IPCC's Emission Factor
  Database, where it has one: "vol. 4 tab. 11.1, EFDB 123456".
"""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from functools import cache
from typing import Literal

from ..data import config_csv, config_toml, shipped
from ..findings import DataError, finding
from ..names import label, match_key
from ..text import Text, join, t
from .terms import Quality, Term, Uncertainty

USER = "user"  # the edition of a user's own factor
DEFAULT_EDITION = "IMN-2022"

IpccEdition = Literal["2006", "2019"]
DEFAULT_IPCC: IpccEdition = "2006"
# Under `config/factors/`. A later folder's rows win.
DEFAULT_FOLDERS: Mapping[IpccEdition, tuple[str, ...]] = {
    "2006": ("defaults",),
    "2019": ("defaults", "defaults/ipcc-2019"),
}


@dataclass(frozen=True, slots=True)
class Factor:
    parameter: str
    key: str  # parts are separated by |
    value: float
    unit: str
    edition: str
    table: str  # for a user's factor, its citation
    uncertainty: Uncertainty | None = None
    midpoint: bool = False  # the source gives only a range
    unchecked: bool = False  # not yet confirmed against the publication

    @property
    def id(self) -> str:
        return f"{self.parameter}:{self.key}"

    @property
    def quality(self) -> Quality:
        return editions().get(self.edition, {}).get("quality", "high")

    @property
    def citation(self) -> Text:
        return join(
            [
                t("factors.own") if self.edition == USER else self.edition,
                self.table,
                t("factors.midpoint") if self.midpoint else "",
                t("factors.unchecked") if self.unchecked else "",
            ]
        )


class MissingFactor(DataError):
    """No table has the factor. Calculators let it rise; it becomes a finding at the row that needed it."""


class Factors:
    """The factors in force for one inventory. Of two rows with one parameter and key, the later wins."""

    def __init__(self, edition: str, rows: Iterable[Factor]) -> None:
        self.edition = edition
        self.rows = {(row.parameter, row.key): row for row in rows}
        self._terms: dict[tuple[str, str, Text | None], Term] = {}

    def find(self, parameter: str, key: str = "all", *, of: Text | None = None) -> Term | None:
        """`of` says, for readers, what the key stands for: "Diésel"."""
        row = self.rows.get((parameter, key))
        if row is None:
            return None
        if (parameter, key, of) not in self._terms:
            self._terms[parameter, key, of] = Term(
                join([label("parameter", parameter), of or ""], ": "),
                row.value,
                row.unit,
                "factor",
                id=row.id,
                origin=row.citation,
                edition=row.edition,
                quality=row.quality,
                uncertainty=row.uncertainty,
            )
        return self._terms[parameter, key, of]

    def get(self, parameter: str, key: str = "all", *, of: Text | None = None) -> Term:
        if term := self.find(parameter, key, of=of):
            return term
        raise self.missing(parameter, key, of=of)

    def missing(self, parameter: str, key: str, *, of: Text | None = None) -> MissingFactor:
        name = join([label("parameter", parameter), of or ""], ": ")
        return MissingFactor(finding("error", "factors.missing", name=name, parameter=parameter, key=key))

    def published(self, parameter: str, key: str, *, of: Text | None = None) -> Term | None:
        """The shipped row, also where a user's row has taken its place."""
        row = self.rows.get((parameter, key))
        if row is None or row.edition != USER:
            return self.find(parameter, key, of=of)
        term = shipped_factors(self.edition).find(parameter, key, of=of)
        return term and replace(term, id=f"{term.id}@{term.edition}")

    def keys(self, parameter: str) -> list[str]:
        return [key for name, key in self.rows if name == parameter]


def editions() -> Mapping[str, Mapping]:
    return config_toml("editions")


def national_editions() -> list[str]:
    return sorted(name for name, edition in editions().items() if "file" in edition)


def national_edition(written: str) -> str | None:
    """The shipped edition that those words name: "imn 2022" is IMN-2022."""
    return next((name for name in national_editions() if match_key(name) == match_key(written)), None)


@cache
def shipped_rows(edition: str, ipcc: IpccEdition = DEFAULT_IPCC) -> tuple[Factor, ...]:
    """The defaults of one IPCC edition, then the rows of one national edition."""
    files = [
        f"{folder}/{path.stem}"
        for folder in DEFAULT_FOLDERS[ipcc]
        for path in sorted((shipped("config") / "factors" / folder).glob("*.csv"))
    ]
    return (*(row for file in files for row in factor_rows(file, edition)), *national_rows(edition))


@cache
def national_rows(edition: str) -> tuple[Factor, ...]:
    """An edition's own rows, after those of the edition that it extends, whose GWPs are of another set."""
    entry = editions()[edition]
    older = national_rows(entry["extends"]) if "extends" in entry else ()
    return (*(row for row in older if row.parameter != "gwp"), *factor_rows(entry["file"], edition))


def replaced_defaults(ipcc: IpccEdition) -> set[Factor]:
    """The defaults that this IPCC edition has other rows for."""
    in_force = shipped_factors(DEFAULT_EDITION, ipcc).rows
    return {row for key, row in shipped_factors().rows.items() if in_force[key] != row}


def every_shipped_row() -> list[Factor]:
    """The rows of every national and IPCC edition, each once."""
    tables = (shipped_rows(edition, ipcc) for ipcc in DEFAULT_FOLDERS for edition in national_editions())
    return list(dict.fromkeys(row for table in tables for row in table))


def factor_rows(file: str, edition: str = "") -> tuple[Factor, ...]:
    """The rows of `config/factors/FILE.csv`. `edition` is for those that name none."""
    return tuple(_factor(row, edition) for row in config_csv(f"factors/{file}"))


def shipped_factors(edition: str = DEFAULT_EDITION, ipcc: IpccEdition = DEFAULT_IPCC) -> Factors:
    return Factors(edition, shipped_rows(edition, ipcc))


def _factor(row: Mapping[str, str], edition: str) -> Factor:
    low, high = row.get("low"), row.get("high")
    value = float(row["value"]) if row["value"] else (float(row["low"]) + float(row["high"])) / 2
    uncertainty = None
    if row.get("lower_pct"):
        standard_pct = float(row["standard_pct"]) if row.get("standard_pct") else None
        uncertainty = Uncertainty(float(row["lower_pct"]), float(row["upper_pct"]), standard_pct)
    elif low and high and value:
        uncertainty = Uncertainty(
            round(100 * (value - float(low)) / abs(value), 6),
            round(100 * (float(high) - value) / abs(value), 6),
        )
    return Factor(
        row["parameter"],
        row["key"],
        value,
        row["unit"],
        row.get("edition") or edition,
        row["table"],
        uncertainty,
        midpoint=not row["value"],
        unchecked=bool(row.get("unchecked")),
    )
