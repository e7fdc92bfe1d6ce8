"""The folder that the pages serve. It is the only truth: what is kept here only saves time."""

import tempfile
import threading
import traceback
from collections.abc import Hashable, Iterator
from contextlib import ExitStack, suppress
from dataclasses import dataclass, field
from pathlib import Path
from typing import Self

from ...core.findings import DataError, Finding, finding
from ...core.inventory import Inventory
from ...core.paths import inside
from ...core.settings import SETTINGS_FILE
from ...core.text import Lang, Text
from ...flows.pipeline import steps
from ...sources.folder import Cache, Ingested, ingest_folder
from ...store.urls import STORE_FOLDER
from ...verify.verdict import Verification

FAULT_LOG = "errores.log"


@dataclass(frozen=True)
class Checked:
    """What `cantonal check` would say now. Faults in the settings leave no inventory."""

    findings: tuple[Finding, ...]
    inventory: Inventory | None = None
    # Files and sheets that only answers can describe. With no sheet, it is the whole file.
    by_answers: frozenset[tuple[str, str | None]] = frozenset()

    def count(self, severity: str) -> int:
        return sum(found.severity == severity for found in self.findings)


@dataclass
class Job:
    """A run of the annual flow, as its thread reports it."""

    steps: list[str] = field(default_factory=list)
    findings: tuple[Finding, ...] = ()  # why it failed
    version: int | None = None
    done: bool = False


@dataclass(frozen=True)
class OpenBundle:
    name: str
    path: Path
    verification: Verification
    inputs: Path
    cleanup: ExitStack


class Workspace:
    def __init__(self, folder: Path, lang: Lang = "es") -> None:
        self.folder = folder
        self.lang: Lang = lang
        self.notices: list[Text] = []  # for the next page
        self.job: Job | None = None
        self.bundles: dict[str, OpenBundle] = {}
        self.last: Checked | None = None
        self.lock = threading.RLock()  # held to check the folder or to change it
        self.cache: Cache = {}  # used under the lock
        self._inputs: Hashable = None
        self._scratch = tempfile.TemporaryDirectory(prefix="cantonal-web-", ignore_cleanup_errors=True)
        self.scratch = Path(self._scratch.name)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        for bundle in self.bundles.values():
            bundle.cleanup.close()
        self._scratch.cleanup()

    @property
    def started(self) -> bool:
        return any((self.folder / name).exists() for name in (SETTINGS_FILE, f"{SETTINGS_FILE}.txt"))

    @property
    def running(self) -> bool:
        return self.job is not None and not self.job.done

    def own_folder(self, name: str) -> Path:
        """Beside the store, where no reader looks and a file can be moved to without a copy."""
        return inside(self.folder, f"{STORE_FOLDER}/{name}")

    def check(self) -> Checked:
        """Every file is hashed each time; only those that changed are read again."""
        with self.lock:
            try:
                self.last = self._check()
            except Exception as error:  # the pages that could remove its cause must still open
                self._inputs, self.last = None, Checked(self.explain(error))
            return self.last

    def _check(self) -> Checked:
        project = steps.open_project(self.folder)
        ingested = ingest_folder(self.folder, project.settings, self.cache)
        inputs = (project.files, project.findings, tuple(ingested.files), ingested.findings)
        if self.last and inputs == self._inputs and not project.farms:  # farms' files are read later
            return self.last
        year = project.settings.anio
        inventory = steps.calculate(project, steps.validate(project, ingested, year), year)
        self._inputs = inputs
        return Checked(inventory.findings, inventory, frozenset(_by_answers(ingested)))

    def explain(self, error: Exception) -> tuple[Finding, ...]:
        """Any failure in words. The traceback of an unforeseen one goes to a file."""
        if isinstance(error, DataError):
            return error.findings
        if isinstance(error, OSError):
            return (finding("error", "cli.disk", path=error.filename or "", cause=error.strerror or error),)
        with suppress(OSError, DataError):
            log = self.own_folder(FAULT_LOG)
            log.parent.mkdir(exist_ok=True)
            with log.open("a", encoding="utf-8", errors="replace") as file:
                traceback.print_exception(error, file=file)
        return (finding("error", "web.unforeseen", log=f"{STORE_FOLDER}/{FAULT_LOG}"),)


def _by_answers(ingested: Ingested) -> Iterator[tuple[str, str | None]]:
    """Documents, and the tables that are read by an answer given for another file."""
    for file, read in ingested.files.items():
        readings = [studied.reading for studied in read.studies]
        if any(one.region.sheet.kind != "grid" for one in (*readings, *read.offers)):
            yield file.path, None
        for reading in readings:
            if reading.entry.get("encabezados") and reading.stored is None:
                # An entry for any other sheet would stop a numbered table from taking that answer.
                yield file.path, None if reading.numbered else reading.table.sheet
