"""How strongly a table's words speak for the source that a sketch takes it to be of."""

from collections.abc import Sequence

from ..parsing.phrases import roles_of, tokens_of
from .context import headings, is_plan, stated_unit
from .kinds import Kind
from .labels import Label
from .meanings import unit_in
from .sketch import Sketch

LEAST_SCORE = 3.0

# What each sign adds to the score. A cue in a title or in a column of labels adds 1.
_PER_HEADER_CUE = 1.5
_CONTEXT_CUE = 0.5
_NO_CUE = -1.5
_PER_RANK = 0.1
_PER_EVIDENCE = 3
_UNIT = 2

_MOST_CUES = 2  # that count, in the headers and again in the titles
_MOST_EVIDENCE = 1.2
_LEAST_CUED = 0.3  # of a column's words
_MANY_TEXTS = 20  # of more than these, each counts once however many cues it has
_LONGEST_TEXT = 200  # characters
_SHORT_TITLE = 90  # characters


def score_of(sketch: Sketch) -> float:
    score = _of_words(sketch) + _PER_EVIDENCE * min(sketch.evidence, _MOST_EVIDENCE) + _UNIT * sketch.has_unit
    return min(score, LEAST_SCORE / 2) if _is_of_something_else(sketch) else score


def _of_words(sketch: Sketch) -> float:
    """The nearest title says more than a letterhead."""
    region, kind = sketch.region, sketch.kind
    titles = headings(region, sketch.file)
    headers = list(dict.fromkeys(text for header in region.headers for text in (header.lower, header.upper)))
    of_cues = (
        _PER_HEADER_CUE * min(_count_cues(headers, kind), _MOST_CUES)
        + any(_has_cues(label, kind) for label in sketch.labels if not label.figures)
        + min(_count_cues(titles, kind), _MOST_CUES)
        + bool(_count_cues(titles[:1], kind))
        + _CONTEXT_CUE * bool(_count_cues(region.context, kind))
    )
    named = any(kind.says("amounts", amount.title) for amount in sketch.amounts)
    if not of_cues and kind.is_listed:
        return named + _NO_CUE
    return of_cues + named + _PER_RANK * max(amount.rank for amount in sketch.amounts)


def _count_cues(texts: Sequence[str], kind: Kind) -> int:
    if len(texts) > _MANY_TEXTS:
        return len({text[:_LONGEST_TEXT] for text in texts if kind.says("cues", text)})
    return sum(len(kind.words["cues"].hits(text)) for text in set(texts))


def _has_cues(label: Label, kind: Kind) -> bool:
    cued = label.share(lambda text: kind.says("cues", text))
    return cued > _LEAST_CUED or any(kind.says("cues", word) and unit_in(word, kind) for word in label.words)


def _is_of_something_else(sketch: Sketch) -> bool:
    """The table speaks of customers, money, production or targets, or has no header to say what it is."""
    region, title = sketch.region, ""
    if region.sheet.kind == "prose":
        if _is_no_fact(region.rows[0][1][0]):
            return True
    elif region.titles and len(region.titles[0][1]) < _SHORT_TITLE:
        title = region.titles[0][1]
    if (
        is_plan(title)
        or is_plan(region.sheet.name or "")
        or not any(header.text for header in region.headers)
    ):
        return True
    return not _says_what_it_holds(sketch, title) and _is_title_of_something_else(sketch, title)


def _is_no_fact(clause: str) -> bool:
    """A letter may give a figure that was cancelled, a target or a capacity."""
    roles = roles_of(clause)
    return bool(roles & {"void", "plan"}) or ("lesser" in roles and "capacidad" in clause)


def _says_what_it_holds(sketch: Sketch, title: str) -> bool:
    kind = sketch.kind
    return bool(unit_in(title, kind)) or any(
        kind.says("amounts", amount.title) or amount.says.keys() & set(kind.names)
        for amount in sketch.amounts
    )


def _is_title_of_something_else(sketch: Sketch, title: str) -> bool:
    kind = sketch.kind
    roles = kind.other_roles(title)
    names_amount = kind.says("amounts", title) and "money" not in roles
    if "organisation" in roles or kind.says("households", title) or names_amount:
        return False
    if "other_measure" in roles and not kind.says("cues", title):
        return True
    if any(amount.unit for amount in sketch.amounts):
        return False
    is_count = "count" in roles and "por" not in tokens_of(title)
    return "money" in roles or (is_count and not _has_unit_just_above(sketch))


def _has_unit_just_above(sketch: Sketch) -> bool:
    """In the two lines over its own title."""
    unit = stated_unit(sketch.region, sketch.file, sketch.kind)
    return bool(unit) and any(unit_in(text, sketch.kind) == unit for _, text in sketch.region.titles[1:3])
