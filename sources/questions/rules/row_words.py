"""The word lists of the rules about rows and places."""

from functools import cache

from ....core.data import config_toml


@cache
def row_words(name: str) -> tuple[str, ...]:
    """A list of `config/reading/row_words.toml`."""
    return tuple(config_toml("reading/row_words")[name])


def follows(tokens: tuple[str, ...], at: int, name: str) -> bool:
    """Whether the token before position `at` is in that list."""
    return at > 0 and tokens[at - 1] in row_words(name)
