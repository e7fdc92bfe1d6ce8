"""Phrases that the letters and the drafts share."""

from ...core.geography.places import Place, districts, place_name
from ...core.text import Text, listed, plain, t
from .blanks import blank


def territory(place: Place) -> Text:
    """What follows "de" or "of", with its article: "del cantón de Turrialba"."""
    if place.kind == "canton":
        return t("letters.of_canton", name=place.name)
    if place.kind != "districts":
        return t("letters.of_place", name=place.name)
    names, canton = (
        listed([districts(place.code)[code].name for code in place.districts]),
        place_name(place.code),
    )
    if len(place.districts) == 1:
        return t("letters.of_district", names=names, canton=canton)
    return t("letters.of_districts", names=names, canton=canton)


def institution(place: Place) -> Text:
    """Part of a canton may report through its municipality or through a district council."""
    if place.kind == "canton":
        return t("letters.municipality", name=place.name)
    return blank(t("letters.fill_institution"))


def sentence(words: str) -> Text:
    """A user's words, ending in a full stop."""
    words = " ".join(words.split())
    return plain(words if words.endswith((".", "!", "?")) else f"{words}.")
