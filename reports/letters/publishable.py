"""The part of an inventory that a draft may draw on, since drafts end up in the public report."""

import re
from dataclasses import dataclass, replace
from datetime import UTC, datetime

from ...analysis.publication.public_copy import for_publication
from ...analysis.publication.redaction import Redactor, secret_words
from ...analysis.results.needs import State, lines_by_need, needs, wanted
from ...core.inventory import Inventory
from ...core.ledger import Line
from ...core.run import Run

_FILE_NAME = re.compile(r"\w\.(csv|tsv|txt|xls[xmb]?|ods|pdf|docx?|html?|xml|toml|zip|png|jpe?g)\b", re.I)


@dataclass(frozen=True)
class Topic:
    """One need's data."""

    state: State
    lines: tuple[Line, ...]  # empty unless they are this year's own, whole and free of errors
    references: tuple[str, ...]
    is_withheld: bool


@dataclass(frozen=True)
class Publishable:
    run: Run  # the copy for publication
    topics: dict[str, Topic]  # by need, the largest first

    def lines(self, need: str) -> tuple[Line, ...]:
        return self.topics[need].lines if need in self.topics else ()


def publishable(inventory: Inventory) -> Publishable:
    public = for_publication(Run(inventory, 1, datetime(inventory.year, 1, 1, tzinfo=UTC)))
    hidden = {ref for ref, key in public.inventory.keys.items() if key.code == "C"}
    secret = [line for line in inventory.lines if line.ref in hidden]
    shown = [line for line in inventory.lines if line.ref not in hidden]
    redactor = Redactor(secret_words(secret, shown, inventory.secret_words), ())
    by_need, topics = lines_by_need(inventory), {}
    # In the order of the public lines alone, so that the order says nothing of a withheld figure.
    order = [one.need.id for one in wanted(replace(inventory, lines=tuple(shown)))]
    states: dict[str, State] = {one.need.id: one.state for one in wanted(inventory)}
    for name in (name for name in dict.fromkeys([*order, *needs()]) if name in states):
        lines = by_need[name]
        withheld = any(line.ref in hidden for line in lines)
        named = dict.fromkeys(x for line in lines if line.ref not in hidden for x in line.references)
        topics[name] = Topic(
            states[name],
            tuple(lines) if states[name] == "received" and inventory.ok and not withheld else (),
            tuple(x for x in named if redactor.words(x) == x and not _FILE_NAME.search(x)),
            withheld,
        )
    return Publishable(public, topics)
