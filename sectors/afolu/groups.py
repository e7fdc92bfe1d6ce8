"""Factors whose key is a group of the IPCC's tables, such as lactating cows, and not a user's name."""

from ...core.names import label
from ...core.quantities.terms import Term
from ...core.text import Text
from ..calculator import Context


def group_label(group: str) -> Text:
    return label("afolu_group", group)


def group_factor(context: Context, parameter: str, group: str) -> Term:
    return context.factors.get(parameter, group, of=group_label(group))


def most_specific(*specific: Term | None, general: Term) -> Term:
    """The first that exists. But no IPCC default hides a user's, a national or a guide's factor."""
    found = [*filter(None, specific), general]
    return next((term for term in found if not is_ipcc_default(term)), found[0])


def is_ipcc_default(factor: Term) -> bool:
    return factor.edition.startswith("IPCC")
