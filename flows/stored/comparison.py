"""Takes the two sides of a comparison from folders, stored runs or bundles."""

import re
from pathlib import Path

from ...analysis.change.compare import Comparison, compare
from ...core.findings import DataError, finding
from ...core.text import t
from .history import Source, is_farm, stored_inventory, usable, versions

_SIDE = re.compile(r"(?:(?P<path>.+)@)?(?P<year>(?:19|20|21)\d\d)(?:\.(?P<version>[1-9]\d{0,8}))?", re.ASCII)


def compare_sources(a: str, b: str, db: str | None = None) -> tuple[Source, Source, Comparison]:
    """A side is `PATH`, `PATH@YEAR` or `PATH@YEAR.VERSION`. A year alone is one of the other side's path."""
    (path_a, *which_a), (path_b, *which_b) = _parsed(a), _parsed(b)
    before = _source(path_a or path_b or Path(), db, *which_a)
    after = _source(path_b or path_a or Path(), db, *which_b)
    return before, after, compare(before.inventory, after.inventory)


def _parsed(text: str) -> tuple[Path | None, int | None, int | None]:
    match = _SIDE.fullmatch(text)
    if Path(text).exists():
        return Path(text), None, None
    if not match or (match["path"] and not Path(match["path"]).exists()):
        raise DataError(finding("error", "compare.unknown_side", text=text))
    path, version = match["path"], match["version"]
    return Path(path) if path else None, int(match["year"]), int(version) if version else None


def _source(path: Path, db: str | None, year: int | None, version: int | None) -> Source:
    if version or not path.is_dir() or versions(path, db):
        return stored_inventory(path, db, year, version)
    # Only a folder with no run needs the readers, which are slow to import.
    from ..pipeline.steps import check, check_farm

    return Source(usable((check_farm if is_farm(path) else check)(path, year)), t("compare.from_folder"))
