"""An entry in the making."""

from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from ..layout.regions import Region
from ..parsing.values import Owner
from .amounts import Amount
from .kinds import Kind
from .labels import Label


@dataclass(eq=False)
class Sketch:
    """A table as one source sees it, with one choice of amounts, and what has been found in it so far."""

    region: Region
    file: str
    kind: Kind
    owner: Owner
    amounts: Sequence[Amount]
    labels: Sequence[Label]  # the other columns
    columns: dict[str, Label] = field(default_factory=dict)  # values that each row gives
    fixed: dict[str, Any] = field(default_factory=dict)  # values of the whole table
    wide: list[dict[str, Any]] = field(init=False)  # values of each column of amounts
    sites: dict[str, str] = field(default_factory=dict)  # the canton of each treatment, where they differ
    evidence: float = 0.0  # how well the table gives the source's names
    has_unit: bool = False

    def __post_init__(self) -> None:
        self.wide = [{} for _ in self.amounts]
