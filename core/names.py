"""Matches the names that people type to the names that the product knows."""

import difflib
import re
import unicodedata
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from typing import Any

from .data import config_toml
from .text import Text, bilingual, plain, t

# "<1 año" and ">1 año" differ only by their sign.
_SIGNS = str.maketrans({"<": " lt ", ">": " gt ", "≤": " le ", "≥": " ge ", "+": " plus ", "%": " pct "})


@lru_cache(maxsize=65536)
def fold(words: str) -> str:
    """Lower case, without accents, with single spaces in place of punctuation."""
    if not words.isascii():
        words = "".join(c for c in unicodedata.normalize("NFKD", words) if not unicodedata.combining(c))
    return re.sub(r"[\W_]+", " ", words.casefold().translate(_SIGNS)).strip()


@lru_cache(maxsize=65536)
def match_key(words: str) -> str:
    """What two spellings of one name share: "R-410A" and "r410a", but not "1-2 años" and "12 años"."""
    return re.sub(r"(?<!\d) | (?!\d)", "", fold(words))


def nearest(words: str, candidates: Iterable[str]) -> str | None:
    """The candidate that the user probably meant. It is only ever suggested, never used."""
    by_key = {match_key(candidate): candidate for candidate in reversed(list(candidates))}
    close = difflib.get_close_matches(match_key(words)[:200], by_key, n=1, cutoff=0.6)
    return by_key[close[0]] if close else None


def hint(words: str, candidates: Iterable[str]) -> Text:
    """ "Did you mean …?", or nothing when no candidate is near."""
    close = nearest(words, candidates)
    return t("core.did_you_mean", name=close) if close else plain("")


@dataclass(frozen=True)
class Vocabulary:
    """A closed list of names. An entry has `es`, `en`, optional `aliases`, and any facts of its own."""

    entries: Mapping[str, Mapping[str, Any]]
    spellings: Mapping[str, str]
    ids_by_key: Mapping[str, str]

    def match(self, words: str) -> str | None:
        return self.ids_by_key.get(match_key(words))

    def hint(self, words: str) -> Text:
        return hint(words, self.spellings)

    def label(self, name: str) -> Text:
        return bilingual(self.entries[name])

    def __getitem__(self, name: str) -> Mapping[str, Any]:
        return self.entries[name]


def build_vocabulary(entries: Mapping[str, Mapping[str, Any]]) -> Vocabulary:
    spellings: dict[str, str] = {}
    ids_by_key: dict[str, str] = {}
    for name, entry in entries.items():
        for spelling in (entry["es"], entry["en"], *entry.get("aliases", ()), name):
            if ids_by_key.setdefault(match_key(spelling), name) != name:
                raise ValueError(f"{spelling!r} names both {name} and {ids_by_key[match_key(spelling)]}")
            spellings[spelling] = name
    return Vocabulary(entries, spellings, ids_by_key)


@cache
def vocabulary(name: str) -> Vocabulary:
    """The names in `config/names/NAME.toml`, or in the folder of that name."""
    return build_vocabulary(config_toml(f"names/{name}"))


def label(vocabulary_name: str, name: str) -> Text:
    return bilingual(config_toml(f"names/{vocabulary_name}")[name])
