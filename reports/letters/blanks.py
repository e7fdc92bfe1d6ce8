"""The places in a letter or a draft that only a person can fill."""

import re

from ...core.text import Text, t

BLANK = re.compile(r"(\[(?:completar|to complete): [^\]]*\])")


def blank(what: Text) -> Text:
    return t("letters.blank", what=what)
