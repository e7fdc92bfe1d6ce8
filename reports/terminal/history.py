"""A folder's stored versions, for the terminal."""

from collections.abc import Mapping, Sequence
from typing import Any

from ...core.text import Lang, format_number, t
from .trace import aligned

MOST_FILES = 3


def history_text(entries: Sequence[Mapping[str, Any]], lang: Lang) -> list[str]:
    """`entries` are those of `cantonal history --json`."""
    keys = (
        *("verifier.column_name", "verifier.column_year", "verifier.column_version"),
        *("verifier.column_created", "verifier.column_state", "verifier.column_gwp", "verifier.column_gross"),
    )
    rows = [[t(key)(lang) for key in keys]]
    changes = [t("verifier.column_changed")(lang)]
    for entry in entries:
        state = {True: t("verifier.complete")(lang), False: t("verifier.draft")(lang), None: "-"}[
            entry["complete"]
        ]
        created = entry["created"][:16].replace("T", " ")
        gross = format_number(entry["gross_t"], lang, 1)
        rows.append(
            [entry["name"], str(entry["year"]), str(entry["version"]), created, state, entry["gwp"], gross]
        )
        files = entry["changed_files"]
        changes.append(", ".join(files[:MOST_FILES] + ["…"] * (len(files) > MOST_FILES)))
    return [f"{row}  {files}" for row, files in zip(aligned(rows, left=6), changes, strict=True)]
