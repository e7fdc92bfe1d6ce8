"""Factors whose key is a group of the IPCC's tables, such as lactating cows, and not a user's name."""

from ...core.names import label
from ...core.quantities.terms import Term
from ...core.text import Text
from ..calculator import Context


def group_label(group: str) -> Text:
    return label("afolu_group", group)


def group_factor(context: Context, parameter: str, group: str) -> Term:
    return context.factors.get(parameter, group, of=group_label(group))
