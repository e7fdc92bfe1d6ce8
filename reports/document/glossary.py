"""The annex that explains the terms which a document uses."""

import re
from collections.abc import Iterator
from dataclasses import fields, is_dataclass, replace

from ...core.data import config_toml
from ...core.names import fold
from ...core.text import Lang, Text, bilingual, t
from .model import Chart, Document, Facts, Picture, Section
from .tables import Cell


def with_glossary(document: Document) -> Document:
    """As its first annex."""
    lang = document.lang
    said = "\n".join(dict.fromkeys(_words([document.front, document.sections], lang)))
    used = [x for x in config_toml("glossary").values() if re.search(x["found_by"][lang], said)]
    if not used:
        return document
    entries = [(bilingual(x), bilingual(x["means"])) for x in sorted(used, key=lambda x: fold(x[lang]))]
    glossary = Section(t("document.glossary"), [Facts(entries)], appendix=True)
    chapters, annexes = ([x for x in document.sections if x.appendix is kind] for kind in (False, True))
    return replace(document, sections=[*chapters, glossary, *annexes])


def _words(part: object, lang: Lang) -> Iterator[str]:
    if isinstance(part, Text | str):
        yield part if isinstance(part, str) else part.without_hints(lang)
    elif isinstance(part, Cell):  # its parts are in the tables too
        yield from _words([part.text, part.note], lang)
    elif isinstance(part, list | tuple):
        for each in part:
            yield from _words(each, lang)
    elif isinstance(part, Chart | Picture):
        yield from _words([part.caption, part.note], lang)
    elif is_dataclass(part):
        yield from _words([getattr(part, field.name) for field in fields(part)], lang)
