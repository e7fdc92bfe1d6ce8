"""The wider area that `cubre` names."""

import re
from collections.abc import Sequence

from ...core.geography.places import COUNTRY, canton_names, cantons
from ...core.names import fold, match_key


def cantons_in(names: Sequence[str]) -> frozenset[str] | None:
    """The codes of the cantons in those cantons, provinces or the country; None if a name is none of them."""
    codes: set[str] = set()
    for name in names:
        code = canton_names().match(name)
        province = match_key(re.sub(r"^(provincia( de)?|province of) | province$", "", fold(name)))
        inside = {code} if code else {c.code for c in cantons().values() if match_key(c.province) == province}
        if not inside:
            return None
        codes |= cantons().keys() if code == COUNTRY else inside
    return frozenset(codes)
