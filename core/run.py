"""A stored run: all that its reports are made from."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime

from .inventory import Inventory
from .text import Text


@dataclass(frozen=True, slots=True)
class Pending:
    """One reason why an inventory is not yet ready to hand in."""

    code: str
    text: Text
    year: int | None = None  # where it is about an earlier one


@dataclass(frozen=True, eq=False)
class Run:
    """Reports read no file and no clock, so one run always gives the same bytes."""

    inventory: Inventory
    version: int  # from 1, for each place and year
    created: datetime  # in UTC
    earlier: tuple[Inventory, ...] = ()  # from the base year on, on this run's factors and GWP set
    attachments: Mapping[str, bytes] = field(default_factory=dict)  # narrative and maps, by path
    # What the store held before this run: the latest version of this year and of each earlier one.
    previous: tuple[Inventory, ...] = ()
    pending: tuple[Pending, ...] = ()  # not stored: the reports work it out before anything is redacted
