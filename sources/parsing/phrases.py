"""Finds known words inside free text: their roles, and the names, units and places that they speak of."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import cache, lru_cache

from ...core.data import config_toml
from ...core.geography.places import canton_names, cantons
from ...core.names import fold, vocabulary
from ..formats.sheet import shown
from .layout_words import listed

_LONGEST_PHRASE = 7  # words
_CODE = re.compile(r"(?i)\bm-\d")
_SHORTEST_SERIAL = 7  # digits of a meter or a bill, of which a file has thousands
_LONGEST_TEXT = 1500  # characters
_LONGEST_NAME = 200  # characters
_SIGNS = str.maketrans({"₡": " colones ", "¢": " colones ", "$": " usd ", "×": " x ", "#": " numero "})
_NUMBERED = re.compile(r"(?i)\b(n ?[.]?[°º]|no\.|no(?= de\b))")
_MILLIONS = re.compile(r"10(⁶|\^6)")
_THOUSANDS = re.compile(r"10(³|\^3)|(?<!\d)['’]000s?|\(000s?\)")
_MISSING_SPACE = re.compile(r"(?<=[a-z]{2})(?=[A-Z][a-z])|(?<=\d)(?=[A-Za-z]{2})|(?<=\b[xX])(?=\d)")
_DIVIDING_SLASH = re.compile(r"(?<=[^\W\d]|[³3)]) ?/ ?(?=[^\W\d]{2}|[tdlL]\b)")
_SPACE_NOT_BETWEEN_DIGITS = re.compile(r"(?<!\d) | (?!\d)")
_LETTER = re.compile("[A-Za-z]")
_AFTER_A_CANTON = re.compile(r" (canton|\d+)$")
_OF_A_PROVINCE = re.compile(r" de (heredia|alajuela|cartago|guanacaste)$")
_BEFORE_A_CANTON = re.compile(r"^(\d+ )?((la|muni\w*|mun|canton|concejo|municipal|cliente|de|del|total) )*")


@dataclass(frozen=True, slots=True)
class Hit:
    """A known phrase, by its position among the tokens of a text."""

    start: int
    end: int
    meanings: tuple[str, ...]

    @property
    def length(self) -> int:
        return self.end - self.start

    def covers(self, at: int) -> bool:
        return self.start <= at < self.end

    def is_inside(self, other: "Hit") -> bool:
        return other.start <= self.start and self.end <= other.end and self.length < other.length

    def before(self, tokens: tuple[str, ...], count: int) -> tuple[str, ...]:
        return tokens[max(0, self.start - count) : self.start]

    def after(self, tokens: tuple[str, ...], count: int) -> tuple[str, ...]:
        return tokens[self.end : self.end + count]


@lru_cache(maxsize=65536)
def tokens_of(text: str) -> tuple[str, ...]:
    """`Peso_Neto (t/día)` is peso, neto, t, por, dia."""
    text = _NUMBERED.sub(" numero ", shown(text)[:_LONGEST_TEXT]).translate(_SIGNS)
    text = _MILLIONS.sub(" millones ", _THOUSANDS.sub(" miles ", text))
    text = _DIVIDING_SLASH.sub(" por ", _MISSING_SPACE.sub(" ", text))
    return tuple(fold(text).split())


def _singular(word: str) -> str:
    if word in listed("no_plurals"):
        return word
    if len(word) > 5 and word.endswith("es") and word[-3] in "lrnd":
        return word[:-2]
    return word[:-1] if len(word) > 3 and word.endswith("s") else word


def _key(tokens: Iterable[str]) -> str:
    return " ".join(map(_singular, tokens))


def _run_together(tokens: Iterable[str]) -> str:
    """ "R-410A" is also "r410a"."""
    return _SPACE_NOT_BETWEEN_DIGITS.sub("", _key(tokens))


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
        if len(text) >= _SHORTEST_SERIAL and text.isdigit():
            return ()
        tokens, found, start = tokens_of(text), [], 0
        while start < len(tokens):
            if hit := self._longest_at(tokens, start):
                found.append(hit)
            start = hit.end if hit else start + 1
        return tuple(found)

    def _longest_at(self, tokens: tuple[str, ...], start: int) -> Hit | None:
        for end in range(min(len(tokens), start + _LONGEST_PHRASE), start, -1):
            if meanings := self._meanings(tokens[start:end]):
                return Hit(start, end, meanings)
        return None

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
    whole = {_key(tokens_of(phrase)) for phrase in (*own.get("whole", ()), *listed("whole_cell_names"))}
    spellings = (
        (phrase, name)
        for phrase, name in vocabulary(vocabulary_name).spellings.items()
        if _may_stand_in_text(phrase, name, vocabulary_name) and _key(tokens_of(phrase)) not in whole
    )
    senders = ((phrase, name) for name, phrases in own.get("words", {}).items() for phrase in phrases)
    return Lexicon([*senders, *spellings], _run_together), lexicon_of(own.get("weak", {}))


def _may_stand_in_text(phrase: str, name: str, vocabulary_name: str) -> bool:
    """A lone letter, a number and a name's own code do not."""
    if len(phrase) < 2 or not _LETTER.search(phrase) or name == "total":
        return False
    entry = vocabulary(vocabulary_name).entries[name] if phrase == name else None
    return entry is None or phrase in (entry["es"], entry["en"])


def names_in(text: str, vocabulary_name: str, weak: bool = True) -> list[str]:
    """The names that the text speaks of. The most specific is first: "Gasolina súper" before "Gasolina"."""
    names = vocabulary(vocabulary_name)
    if (whole := names.match(text[:_LONGEST_NAME])) and whole != "total":
        return [whole]
    strong, faint = (words.hits(text) for words in name_words(vocabulary_name))
    # "No valorizable" is longer than the "valorizable" in it.
    strong = [hit for hit in strong if not any(map(hit.is_inside, faint))]
    hits = sorted(strong or (faint if weak else ()), key=lambda hit: -hit.length)
    found = list(dict.fromkeys(hit.meanings[0] for hit in hits))
    said = (hit.meanings[0] for hit in (*strong, *faint))
    finer = [name for name in said if any(name.startswith(f"{wider}_") for wider in found)]
    vague = [
        name for name in found if name == "unspecified" or any(fine.startswith(f"{name}_") for fine in finer)
    ]
    return list(dict.fromkeys([*finer, *(name for name in found if name not in vague), *vague]))


@cache
def unit_words() -> Lexicon:
    spellings = vocabulary("unit").spellings.items()
    clear = ((phrase, unit) for phrase, unit in spellings if phrase not in listed("ambiguous_units"))
    return Lexicon(clear, _run_together)


@dataclass(frozen=True, slots=True)
class UnitSaid:
    unit: str
    size: float | None  # the 45 of "45 kg"
    per: str | None  # the "ha" of "kg/ha"


def units_in(text: str) -> Iterator[UnitSaid]:
    tokens = tokens_of(text)
    for hit in unit_words().hits(text):
        word, before, after = tokens[hit.start], "".join(hit.before(tokens, 1)), hit.after(tokens, 2)
        if before in listed("before_a_divisor") or _only_looks_so(word, text):
            continue
        if hit.length == 1 and len(word) == 1 and not _letter_is_a_unit(word, before, after, text):
            continue
        size = re.search(rf"(?i)(?<![\d.,])(\d{{1,3}}(?:[.,]\d{{1,3}})?) ?{re.escape(word)}", text)
        per = after[1] if len(after) == 2 and after[0] in listed("per") else None
        yield UnitSaid(hit.meanings[0], float(size[1].replace(",", ".")) if size else None, per)


def _letter_is_a_unit(letter: str, before: str, after: tuple[str, ...], text: str) -> bool:
    """Only in brackets, after a number or "en", before "por" or at the end; and never among initials."""
    if len(before) == 1 and not before.isdigit():
        return False
    bracketed = bool(re.search(rf"(?i)[(\[]\s*{re.escape(letter)}\b", text))
    return bracketed or before.isdigit() or before == "en" or not after or after[0] == "por"


def _only_looks_so(token: str, text: str) -> bool:
    """The "GG" of a letter's number, the "lt" that `fold` writes for "<", and the hose "M-3"."""
    if token in ("m", "m2", "m3") and _CODE.search(text):
        return True
    return (token == "gg" and "Gg" not in text) or (token == "lt" and "<" in text)


@lru_cache(maxsize=16384)
def canton_called(text: str) -> str | None:
    """The canton that a label names and no more: "MUNIC. DE HOJANCHA", "Nicoya (cantón)"."""
    words = _AFTER_A_CANTON.sub("", " ".join(tokens_of(text)))
    bare = _BEFORE_A_CANTON.sub("", words)
    spellings = (words, bare, f"la {bare}", _OF_A_PROVINCE.sub("", bare))
    codes = (canton_names().match(spelling) for spelling in spellings if not spelling.isdigit())
    return next((code for code in codes if code in cantons()), None)


@cache
def canton_words() -> Lexicon:
    spellings = canton_names().spellings.items()
    names = ((name, code) for name, code in spellings if code in cantons() and not name.isdigit())
    return Lexicon(names, " ".join)
