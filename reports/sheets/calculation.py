"""A line's arithmetic as one text: `volume = 1000.0 | factor = 2.613 | mass_t = volume * factor / 1000`."""

import re
from collections import Counter

from ...core.quantities.terms import Term, walk

SEPARATOR = " | "
RESULT = "mass_t"
_NAME = re.compile(r"\b[^\W\d]\w*\b(?!\()")  # a function's name has a bracket after it


def calculation(mass: Term, most_characters: int) -> str:
    """Each step uses only those before it. If they are too many, the deepest give way to their values."""
    levels = _levels(mass)
    texts = (_steps(mass, levels, depth) for depth in range(max(levels.values()), -1, -1))
    return next(text for text in texts if len(text) <= most_characters)


def _levels(mass: Term) -> dict[Term, int]:
    """How many steps lie between each term and the result, by the longest way."""
    levels = {mass: 0}
    for term in reversed(list(walk(mass))):
        for each in term.inputs.values():
            levels[each] = max(levels.get(each, 0), levels[term] + 1)
    return levels


def _steps(mass: Term, levels: dict[Term, int], depth: int) -> str:
    """Terms at `depth` or below are written as values."""
    terms = list(walk(mass))
    names, uses = {mass: RESULT}, Counter([RESULT])
    for term in reversed(terms):
        for name, each in term.inputs.items() if term in names and levels[term] < depth else ():
            if each not in names:
                uses[name] += 1
                names[each] = name if uses[name] == 1 else f"{name}__{uses[name]}"

    def written(term: Term) -> str:
        if term.role == "derived" and levels[term] < depth:
            return _NAME.sub(lambda found: names[term.inputs[found[0]]], term.formula)
        return str(list(term.value) if isinstance(term.value, tuple) else term.value)

    return SEPARATOR.join(f"{names[term]} = {written(term)}" for term in terms if term in names)
