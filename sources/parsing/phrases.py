"""Finds known words inside free text: their roles, and the names, units and places that they speak of."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache

from ...core.data import config_toml
from ...core.geography.places import canton_names, cantons
from ...core.names import fold, vocabulary
from ..formats.sheet import shown

_LONGEST_PHRASE = 7  # words
_LONGEST_TEXT = 1500  # characters
_NO_PLURALS = {"miles", "cantones", "municipalidades", "tres"}  # their singulars mean something else
_SIGNS = str.maketrans({"₡": " colones ", "¢": " colones ", "$": " usd ", "×": " x ", "#": " numero "})
_NUMBERED = re.compile(r"(?i)\b(n ?[.]?[°º]|no\.|no(?= de\b))")
_BEFORE_A_CANTON = re.compile(r"^(\d+ )?((la|muni\w*|mun|canton|concejo|municipal|cliente|de|del|total) )*")


@dataclass(frozen=True, slots=True)
class Hit:
    start: int
    end: int
    meanings: tuple[str, ...]


@lru_cache(maxsize=65536)
def tokens_of(text: str) -> tuple[str, ...]:
    """`Peso_Neto (t/día)` is peso, neto, t, por, dia."""
    text = _NUMBERED.sub(" numero ", shown(text)[:_LONGEST_TEXT]).translate(_SIGNS)
    text = re.sub(
        r"10(⁶|\^6)", " millones ", re.sub(r"10(³|\^3)|(?<!\d)['’]000s?|\(000s?\)", " miles ", text)
    )
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|(?<=\d)(?=[A-Za-z]{2})|(?<=\b[xX])(?=\d)", " ", text)
    return tuple(fold(re.sub(r"(?<=[^\W\d]|[³3)]) ?/ ?(?=[^\W\d]{2}|[tdlL]\b)", " por ", text)).split())


def _singular(word: str) -> str:
    if word in _NO_PLURALS:
        return word
    if len(word) > 5 and word.endswith("es") and word[-3] in "lrnd":
        return word[:-2]
    return word[:-1] if len(word) > 3 and word.endswith("s") else word


def _key(tokens: Iterable[str]) -> str:
    return " ".join(map(_singular, tokens))


def _run_together(tokens: Iterable[str]) -> str:
    """ "R-410A" is also "r410a"."""
    return re.sub(r"(?<!\d) | (?!\d)", "", _key(tokens))


class Lexicon:
    """Phrases with their meanings. One that ends in * stands for every word that starts so."""

    def __init__(
        self, phrases: Iterable[tuple[str, str]], key: Callable[[Iterable[str]], str] = _key
    ) -> None:
        self._key = key
        self._whole: dict[str, tuple[str, ...]] = {}
        self._starts: dict[str, tuple[str, ...]] = {}
        for phrase, meaning in phrases:
            known = self._starts if phrase.endswith("*") else self._whole
            spelled = key(tokens_of(phrase))
            known[spelled] = tuple(dict.fromkeys((*known.get(spelled, ()), meaning)))
        self._start_lengths = sorted({len(start) for start in self._starts})
        self.hits = lru_cache(maxsize=16384)(self._hits)

    def _hits(self, text: str) -> tuple[Hit, ...]:
        """From left to right, the longest phrase at each word."""
        tokens, found, start = tokens_of(text), [], 0
        while start < len(tokens):
            ends = range(min(len(tokens), start + _LONGEST_PHRASE), start, -1)
            hit = next((Hit(start, end, x) for end in ends if (x := self._meanings(tokens[start:end]))), None)
            found += [hit] if hit else []
            start = hit.end if hit else start + 1
        return tuple(found)

    def _meanings(self, tokens: tuple[str, ...]) -> tuple[str, ...]:
        key = self._key(tokens)
        last = key.rfind(" ") + 1  # a start must reach into the last word
        starts = (key[:length] for length in self._start_lengths if last < length <= len(key))
        return (*self._whole.get(key, ()), *(x for start in starts for x in self._starts.get(start, ())))

    def meanings(self, text: str) -> list[str]:
        return list(dict.fromkeys(meaning for hit in self.hits(text) for meaning in hit.meanings))


def lexicon_of(lists: Mapping[str, Iterable[str]]) -> Lexicon:
    return Lexicon((phrase, meaning) for meaning, phrases in lists.items() for phrase in phrases)


@cache
def role_words() -> Lexicon:
    return lexicon_of(config_toml("reading/roles"))


@lru_cache(maxsize=65536)
def roles_of(text: str) -> frozenset[str]:
    """The lists of `config/reading/roles.toml` that have any of its words."""
    return frozenset(role_words().meanings(text))


@cache
def scale_words(kind: str) -> Lexicon:
    """`multiplier` or `rate`, of `config/reading/scales.toml`."""
    return lexicon_of(config_toml("reading/scales")[kind])


@cache
def name_words(vocabulary_name: str) -> tuple[Lexicon, Lexicon]:
    """A vocabulary's spellings with its senders' words, and then the weak ones."""
    own = config_toml("reading/senders_words").get(vocabulary_name, {})
    whole = {_key(tokens_of(phrase)) for phrase in (*own.get("whole", ()), "total", "otros", "other")}
    entries = vocabulary(vocabulary_name).entries
    spellings = (
        (phrase, name)
        for phrase, name in vocabulary(vocabulary_name).spellings.items()
        if len(phrase) > 1 and re.search("[A-Za-z]", phrase)
        if name != "total" and (phrase != name or phrase in (entries[name]["es"], entries[name]["en"]))
        if _key(tokens_of(phrase)) not in whole
    )
    senders = ((phrase, name) for name, phrases in own.get("words", {}).items() for phrase in phrases)
    return Lexicon([*senders, *spellings], _run_together), lexicon_of(own.get("weak", {}))


def names_in(text: str, vocabulary_name: str, weak: bool = True) -> list[str]:
    """The names that the text speaks of. The most specific comes first: "Gasolina súper" before "Gasolina"."""
    names = vocabulary(vocabulary_name)
    if (whole := names.match(text[:200])) and whole != "total":
        return [whole]
    strong, faint = (words.hits(text) for words in name_words(vocabulary_name))
    # "No valorizable" is longer than the "valorizable" in it.
    strong = [
        x
        for x in strong
        if not any(y.start <= x.start and x.end <= y.end and y.end - y.start > x.end - x.start for y in faint)
    ]
    hits = sorted(strong or (faint if weak else ()), key=lambda hit: hit.start - hit.end)
    found = list(dict.fromkeys(hit.meanings[0] for hit in hits))
    finer = [
        x for hit in (*strong, *faint) for x in hit.meanings[:1] if any(x.startswith(f"{y}_") for y in found)
    ]
    vague = [x for x in found if x == "unspecified" or any(y.startswith(f"{x}_") for y in finer)]
    return list(dict.fromkeys([*finer, *(x for x in found if x not in vague), *vague]))


@cache
def unit_words() -> Lexicon:
    ambiguous = (
        "m",
        "u",
        "mi",
        "has",
        "cuarto",
        "cuartos",
        "cc",
        "unit",
        "unidad",
        "unidades",
        "und",
        "meter",
    )
    return Lexicon((x for x in vocabulary("unit").spellings.items() if x[0] not in ambiguous), _run_together)


@dataclass(frozen=True, slots=True)
class UnitSaid:
    unit: str
    size: float | None  # the 45 of "45 kg"
    per: str | None  # the "ha" of "kg/ha"


def units_in(text: str) -> Iterator[UnitSaid]:
    """A lone letter is a unit only in brackets, after a number or "en", or at the end."""
    tokens = tokens_of(text)
    for hit in unit_words().hits(text):
        before, after = tokens[hit.start - 1] if hit.start else "", tokens[hit.end : hit.end + 2]
        word = re.escape(tokens[hit.start])
        bracketed = re.search(rf"(?i)[(\[]\s*{word}\b", text)
        alone = bracketed or before.isdigit() or before == "en" or after[:1] in ((), ("por",))
        lone_letter = hit.end - hit.start == 1 and len(tokens[hit.start]) == 1
        if before in ("por", "per", "x", "cada") or _only_looks_so(tokens[hit.start], text):
            continue
        if lone_letter and (not alone or (len(before) == 1 and not before.isdigit())):
            continue
        size = re.search(rf"(?i)(?<![\d.,])(\d{{1,3}}(?:[.,]\d{{1,3}})?) ?{word}", text)
        per = after[1] if len(after) == 2 and after[0] in ("por", "per", "x") else None
        yield UnitSaid(hit.meanings[0], float(size[1].replace(",", ".")) if size else None, per)


def _only_looks_so(token: str, text: str) -> bool:
    """The "GG" of a letter's number, and the "lt" that `fold` writes for "<"."""
    return (token == "gg" and "Gg" not in text) or (token == "lt" and "<" in text)


@lru_cache(maxsize=16384)
def canton_called(text: str) -> str | None:
    """The canton that a label names and no more: "MUNIC. DE HOJANCHA", "Nicoya (cantón)"."""
    words = re.sub(r" (canton|\d+)$", "", " ".join(tokens_of(text)))
    bare = _BEFORE_A_CANTON.sub("", words)
    spellings = (words, bare, f"la {bare}", re.sub(r" de (heredia|alajuela|cartago|guanacaste)$", "", bare))
    codes = (canton_names().match(x) for x in spellings if not x.isdigit())
    return next((code for code in codes if code in cantons()), None)


@cache
def canton_words() -> Lexicon:
    spellings = canton_names().spellings.items()
    return Lexicon((x for x in spellings if x[1] in cantons() and not x[0].isdigit()), " ".join)
