"""The short lists of words in `config/reading/layout_words.toml`."""

from functools import cache

from ...core.data import config_toml


@cache
def listed(name: str) -> frozenset[str]:
    return frozenset(config_toml("reading/layout_words")[name])


def month_count(word: str) -> int:
    """9 for "9" and for "nueve", and 0 for a word that is no number."""
    return int(word) if word.isdigit() else config_toml("reading/layout_words")["month_counts"].get(word, 0)
