"""The parts of the report that the municipality writes, as `config/narrative.toml` lists them."""

import re
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache
from pathlib import PurePosixPath

from .data import config_toml
from .names import match_key
from .settings.load import decode_settings
from .text import Text, bilingual

TEXTS_FOLDER = "textos"
SUFFIXES = (".txt", ".md")
BLANK = re.compile(r"(\[(?:completar|to complete): [^\]]*\])")  # in a draft, what only a person can fill


@dataclass(frozen=True, slots=True)
class Part:
    id: str
    name: str
    title: Text
    prompt: Text  # what to write in it

    @property
    def path(self) -> str:
        """Where a user is told to write it, relative to the inventory's folder."""
        return f"{TEXTS_FOLDER}/{self.name}.txt"


@cache
def parts() -> dict[str, Part]:
    return {
        name: Part(name, entry["file"], bilingual(entry["title"]), bilingual(entry["prompt"]))
        for name, entry in config_toml("narrative").items()
    }


def part_named(file: str) -> Part | None:
    """In any case, with or without accents. Notepad may have saved `clima.txt` as `clima.txt.txt`."""
    key = match_key(PurePosixPath(file).name.partition(".")[0])
    return next((part for part in parts().values() if key in map(match_key, (part.id, part.name))), None)


def first_year(path: str) -> int:
    """A text in `textos/2025/` takes the place of the general one from that year on."""
    folder = PurePosixPath(path).parent.name
    return int(folder) if re.fullmatch(r"[0-9]{4}", folder) else 0


def written(attachments: Mapping[str, bytes], year: int) -> dict[str, str]:
    """The text of each part that has any in that year, by its id."""
    texts: dict[str, str] = {}
    for path in sorted((path for path in attachments if first_year(path) <= year), key=first_year):
        if path.lower().endswith(SUFFIXES) and (part := part_named(path)):
            text = decode_settings(attachments[path]).strip()
            texts |= {part.id: text} if text or first_year(path) else {}
    return {name: text for name, text in texts.items() if text}
