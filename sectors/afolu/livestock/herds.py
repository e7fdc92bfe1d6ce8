"""From rows of head counts to herds: animals of one kind, and their average number over the year."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from ....core.activity import Row
from ....core.findings import DataError, Finding
from ....core.grouping import grouped
from ....core.names import label, vocabulary
from ....core.quantities.factors import USER
from ....core.quantities.terms import Term, constant, derive, total
from ....core.schema import source
from ....core.text import Text, join, t
from ...calculator import Context
from ..checks import identity
from ..groups import group_label

_KIND = ("especie", "proposito", "categoria", "sexo", "edad")


@dataclass(frozen=True, eq=False)
class Herd:
    rows: Sequence[Row]  # they differ only in their month
    head: Term
    sex: str | None
    age: str | None  # of cattle and buffalo: calf, growing or adult
    castrated: bool

    @property
    def row(self) -> Row:
        return self.rows[0]

    @property
    def species(self) -> str:
        return self.row["especie"]

    @property
    def facts(self) -> Mapping[str, Any]:
        return vocabulary("species")[self.species]

    @property
    def label(self) -> Text:
        return self.row.label(*_KIND)

    @property
    def purpose(self) -> str | None:
        """The column of IMN's table: beef, dairy or dual."""
        given = self.row["proposito"]
        return vocabulary("herd_purpose")[given].get("cattle") if given else None

    @property
    def cattle_class(self) -> str | None:
        """The row of IMN's table."""
        if self.age == "calf":
            return "calf"
        return f"{self.age}_{self.sex}" if self.age and self.sex else None

    @property
    def item(self) -> str:
        parts = (self.purpose, self.cattle_class) if self.species == "cattle" else ()
        return "|".join(filter(None, (self.species, *parts)))

    @property
    def ipcc_group(self) -> str:
        """The IPCC's dairy cattle are milking cows alone; calves and dual-purpose cows are other cattle."""
        if self.species != "cattle":
            return self.species
        milking = self.purpose == "dairy" and self.age in (None, "adult") and self.sex != "male"
        return "dairy_cattle" if milking else "other_cattle"

    def factor(self, context: Context, parameter: str, climate: str | None = None) -> Term:
        found = self.find(context, parameter, climate)
        return found or context.factors.get(parameter, self.species, of=label("species", self.species))

    def find(self, context: Context, parameter: str, climate: str | None = None) -> Term | None:
        """The factor of the species, or else of the animals that it is grouped with."""
        species, proxy = label("species", self.species), self.facts.get("proxy")

        def found(*names: str, of: Text = species) -> list[Term]:
            labels = {"": of} | (
                {f"|{climate}": join([of, label("manure_climate", climate)])} if climate else {}
            )
            terms = (
                context.factors.find(parameter, name + end, of=labels[end])
                for name in names
                for end in labels
            )
            return [term for term in terms if term]

        terms = found(self.species)
        if self.species == "cattle":
            terms += found(self.ipcc_group, of=group_label(self.ipcc_group))
        # The national row is for the species, and must not hide a user's own row for a group or a climate.
        terms.sort(key=lambda term: term.edition != USER)
        terms += found(*self.facts.get("like", ()))
        if proxy:
            terms += found(proxy, of=t("livestock.taken_as", name=species, other=label("species", proxy)))
        return terms[0] if terms else None


def average_herd(raised: Term, days: Term) -> Term:
    """The population that animals living under a year amount to (IPCC 2006 equation 10.1)."""
    return derive(t("livestock.average_herd"), "head", "raised * days / 365", raised=raised, days=days)


def herds(counts: Sequence[Row]) -> Iterator[Herd | Finding]:
    """Counts of several months are averaged. Animals raised (rows with `dias`) are a flow, and add up."""
    counted = {row["mes"] for row in counts if row["mes"] and row["dias"] is None}
    for same in grouped(counts, lambda row: (identity(row, *_KIND), row["dias"] is None)):
        monthly = [row for row in same if row["mes"] and row["dias"] is None]
        months = len({row["mes"] for row in monthly})
        if monthly and months < 12 and len(counted) > 1:
            yield monthly[0].finding("warning", "livestock.some_months", "mes", months=months)
        if monthly and len(monthly) < len(same):
            yield monthly[0].finding("warning", "livestock.months_and_year", "mes")
        for alike in _alike(same):
            try:
                yield _herd(alike, months if alike[0]["mes"] else 1)
            except DataError as error:
                yield from error.findings


def _alike(counts: Sequence[Row]) -> list[list[Row]]:
    """Monthly rows that agree in all but the month go together; any other row stands alone."""
    columns = [name for name in source("ganado").columns if name != "mes"]
    return grouped(counts, lambda row: tuple(map(row.values.get, columns)) if row["mes"] else row)


def _herd(counts: Sequence[Row], months: int) -> Herd:
    row = counts[0]
    head = total(t("livestock.head_counted"), [count.amount() for count in counts])
    if days := row.number("dias"):
        head = average_herd(head, days)
    elif months > 1:
        counted = constant(t("livestock.months_counted"), months, "month")
        head = derive(t("livestock.average_herd"), "head", "head / months", head=head, months=counted)
    implied = vocabulary("cattle_class")[row["categoria"]] if row["categoria"] else {}
    for column, fact in (("sexo", "sex"), ("edad", "age")):
        if row[column] and implied.get(fact, row[column]) != row[column]:
            both = join([row.label("categoria"), row.label(column)], " / ")
            raise row.error("livestock.class_conflict", column, both=both)
    sex, age = row["sexo"] or implied.get("sex"), row["edad"] or implied.get("age")
    return Herd(counts, head, sex, age, implied.get("castrated", False))
