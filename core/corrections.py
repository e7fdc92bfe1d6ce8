"""Corrections of method, which make a release give other figures than an earlier one from the same files."""

from collections.abc import Collection, Hashable, Iterable, Mapping, Sequence
from functools import cache
from typing import Annotated, Any, Literal, get_args

import numpy as np
from pydantic import BaseModel, ConfigDict, Field

from .data import config_toml
from .estimates import is_estimated
from .ledger import Line, Tag
from .quantities.terms import leaves, walk
from .schema import source
from .text import Lang, Text, t

# What a correction does to a line. `factor` keeps its equation and changes a value of `factors` in it.
Effect = Literal["factor", "equation", "appear", "vanish"]
Sentence = Annotated[str, Field(min_length=1)]


class Correction(BaseModel):
    """An entry of `config/corrections/`. The narrower it is, the less a forger can hide behind it."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    id: str
    from_release: Annotated[str, Field(pattern=r"^\d+\.\d+$")]
    methods: Annotated[tuple[str, ...], Field(min_length=1)]
    factors: tuple[str, ...] = ()  # the id of each default that it changed, added or removed
    effects: tuple[Effect, ...] = get_args(Effect)
    when: Mapping[Tag, tuple[str, ...]] = {}  # a line has one of these values in each such tag that it has
    # If it has signs of the next three kinds, a line must show one of them.
    using: tuple[str, ...] = ()  # the start of the id of a factor, before the correction or after it
    steps: tuple[str, ...] = ()  # the message that names a step or a note which differs between the two
    columns: tuple[str, ...] = ()  # `source.column`, of which the two use different cells
    of_estimates: bool = False  # only lines that rested on a first estimate
    es: Sentence
    en: Sentence
    source: Sentence

    @property
    def reason(self) -> Text:
        return Text(self.es, self.en)

    def explains(self, before: Sequence[Line], after: Sequence[Line]) -> bool:
        """Whether it can be why one activity's lines differ."""
        lines = (*before, *after)
        if not (any(map(self._covers, after or before)) and self._shows_in(before, after)):
            return False
        if not (before and after):
            return ("appear" if after else "vanish") in self.effects
        return "equation" in self.effects or any(map(self.changes_a_factor_of, lines))

    def changes_a_factor_of(self, line: Line) -> bool:
        changed = not _factor_ids([line]).isdisjoint(self.factors)
        return "factor" in self.effects and self._covers(line) and changed

    def _covers(self, line: Line) -> bool:
        fits = all(line.tags[tag] in values for tag, values in self.when.items() if tag in line.tags)
        return fits and line.method.id in self.methods

    def _shows_in(self, before: Sequence[Line], after: Sequence[Line]) -> bool:
        if self.of_estimates:
            return any(map(is_estimated, before))
        if not (self.using or self.steps or self.columns):
            return True
        used = any(name.startswith(self.using) for name in _factor_ids([*before, *after]))
        return used or self._signs(before) != self._signs(after)

    def _signs(self, lines: Sequence[Line]) -> set[Hashable]:
        steps, terms = set(map(t, self.steps)), list(walk(*(line.mass for line in lines)))
        columns = {
            source(name).columns[column].label for name, column in (x.split(".") for x in self.columns)
        }
        return {
            *(note for line in lines for note in line.notes if note in steps),
            *((x.label, f"{np.sum(x.value):.9g}") for x in terms if x.label in steps),
            *((at.file, at.sheet, at.rows.first) for x in terms if x.label in columns for at in x.cells),
        }


class Superseded(BaseModel):
    """What a release's corrections replaced. An earlier release's lines are held to it."""

    model_config = ConfigDict(frozen=True, extra="forbid")

    factors: Mapping[str, float]
    formulas: frozenset[str]


@cache
def corrections() -> dict[str, Correction]:
    return {name: Correction(id=name, **entry) for name, entry in config_toml("corrections").items()}


@cache
def superseded(release: str) -> Superseded:
    return Superseded(**config_toml("corrections/before")[release])


def corrections_between(one: Collection[str], other: Collection[str]) -> list[Correction]:
    """Those that only one of two runs was made with."""
    return [each for name, each in corrections().items() if (name in one) != (name in other)]


def in_order(some: Iterable[Correction]) -> tuple[Correction, ...]:
    """Each once, as `config/corrections/` lists them."""
    names = {each.id for each in some}
    return tuple(each for name, each in corrections().items() if name in names)


def correction_json(correction: Correction, lang: Lang) -> dict[str, Any]:
    facts = correction.model_dump(include={"id", "from_release", "source"})
    return facts | {"reason": correction.reason(lang)}


def _factor_ids(lines: Sequence[Line]) -> set[str]:
    return {leaf.id for leaf in leaves(*(line.mass for line in lines)) if leaf.role == "factor"}
