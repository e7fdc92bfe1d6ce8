"""Looks for the words of `config/imn_publication.toml` in the publication's text."""

from collections.abc import Iterable
from typing import Any

from ....core.data import config_toml
from ....core.names import fold


def known(section: str) -> Any:
    return config_toml("imn_publication")[section]


def says(text: str, phrases: Iterable[str]) -> bool:
    """Whether the text has one of the phrases, as whole words."""
    folded = f" {fold(text)} "
    return any(f" {fold(phrase)} " in folded for phrase in phrases)


def uncertainty_words() -> list[str]:
    return [*known("header")["uncertainty"], *(word for words in known("limits").values() for word in words)]


def header_words() -> list[str]:
    """The words that head a column, and are in no row's label."""
    return [*known("header")["factor"], *known("header")["gwp"], *uncertainty_words()]


def purposes() -> dict[str, list[str]]:
    """For each column of the cattle table, the words that can begin its header."""
    spellings = known("part")["purpose"]["words"].values()
    return {names[0]: [name.split()[0] for name in names] for names in spellings}


def purpose_words() -> list[str]:
    return [word for words in purposes().values() for word in words]


def title_words() -> list[str]:
    """The words that tell one table from another with the same unit and labels."""
    return [word for table in known("table") for word in table.get("title", ())]
