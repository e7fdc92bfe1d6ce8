"""The places in a letter or a draft that only a person can fill."""

from ...core.text import Text, t


def blank(what: Text) -> Text:
    return t("letters.blank", what=what)
