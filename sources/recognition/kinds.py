"""How the tables of each source are known: `config/reading/sources.toml`, or else the source's schema."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from functools import cache

from ...core.data import config_toml
from ...core.names import vocabulary
from ...core.quantities.units import dimension
from ...core.schema import Source, source
from ..parsing.phrases import Lexicon, lexicon_of, name_words, role_words, unit_words
from ..parsing.values import dimensions_of


@dataclass(frozen=True, eq=False)
class Kind:
    schema: Source
    words: Mapping[str, Lexicon]  # `cues`, `amounts`, `ignore`, `households` and `outflow`
    numbers: Lexicon
    name_lists: tuple[tuple[str, ...], ...]
    ask: tuple[str, ...]
    units: tuple[str, ...]
    averaged: bool
    vocabularies: Mapping[str, str]
    usual: Mapping[str, Sequence[str]]
    finer: Mapping[str, Sequence[str]]
    texts: Lexicon

    @property
    def names(self) -> list[str]:
        return [name for names in self.name_lists for name in names]

    @property
    def is_listed(self) -> bool:
        """Whether `sources.toml` has words for it."""
        return self.schema.name in config_toml("reading/sources")

    def says(self, list_name: str, text: str) -> bool:
        return bool(self.words[list_name].hits(text))

    def fits(self, unit: str) -> bool:
        return dimension(unit) in dimensions_of(self.schema)

    def vocabulary_of(self, name: str) -> str | None:
        return self.vocabularies.get(name) or getattr(self.schema.columns.get(name), "vocabulary", None)

    def other_roles(self, text: str) -> set[str]:
        """The roles of the words that are not this source's own: "Vacas en producción" has none."""
        names = [name_words(x)[0] for x in map(self.vocabulary_of, self.names) if x]
        hits = [hit for words in (self.words["amounts"], unit_words(), *names) for hit in words.hits(text)]
        taken = {at for hit in hits for at in range(hit.start, hit.end)}
        free = (hit for hit in role_words().hits(text) if not taken.issuperset(range(hit.start, hit.end)))
        return {role for hit in free for role in hit.meanings}


def known_kinds() -> list[Kind]:
    return [kind_of(name) for name in config_toml("reading/sources")]


@cache
def kind_of(source_name: str) -> Kind:
    schema, own = source(source_name), config_toml("reading/sources").get(source_name, {})
    alternatives = {name for group in schema.one_of for name in group}
    needed = [
        column.name
        for column in schema.columns.values()
        if column.vocabulary and (column.required or column.name in alternatives)
    ]
    dimensions = dimensions_of(schema)
    units = [unit for unit, entry in vocabulary("unit").entries.items() if entry["dimension"] in dimensions]
    defaults = {"cues": [schema.label.es, *schema.aliases], "amounts": [schema.amount.label.es]}
    lists = ("cues", "amounts", "ignore", "households", "outflow")
    return Kind(
        schema,
        {name: lexicon_of({name: own.get(name, defaults.get(name, ()))}) for name in lists},
        lexicon_of(own.get("numbers", {})),
        tuple(map(tuple, own.get("names", [needed]))),
        tuple(own.get("ask", ())),
        tuple(own.get("units", units)),
        own.get("averaged", False),
        own.get("vocabularies", {}),
        own.get("usual", {}),
        own.get("finer", {}),
        lexicon_of(own.get("texts", {})),
    )
