"""Text files that the user may also have open in an editor."""

import hashlib
from dataclasses import dataclass, replace

from ....core.findings import DataError, finding
from ....core.paths import inside
from ....core.settings.load import decode_settings, read_settings_bytes
from ..workspace import Workspace
from .changes import Change


class ChangedMeanwhile(DataError):
    def __init__(self, file: str) -> None:
        super().__init__(replace(finding("error", "web.changed_meanwhile"), file=file))


@dataclass(frozen=True)
class TextFile:
    file: str
    content: bytes

    @property
    def text(self) -> str:
        return decode_settings(self.content)

    @property
    def revision(self) -> str:
        """A form carries it, to say which content its user saw."""
        return hashlib.sha256(self.content).hexdigest()


def read_text(workspace: Workspace, file: str) -> TextFile:
    """A file that is not there is empty."""
    there = inside(workspace.folder, file).exists()
    return TextFile(file, read_settings_bytes(workspace.folder, file) if there else b"")


def unchanged(workspace: Workspace, file: str, revision: str) -> TextFile:
    current = read_text(workspace, file)
    if current.revision != revision:
        raise ChangedMeanwhile(file)
    return current


def write_text(workspace: Workspace, change: Change, file: str, revision: str, text: str) -> None:
    """As UTF-8, with the line ends that the file had."""
    windows = b"\r" in unchanged(workspace, file, revision).content
    change.write(file, (text.replace("\n", "\r\n") if windows else text).encode())


def status_of(error: DataError) -> int:
    return 409 if isinstance(error, ChangedMeanwhile) else 400
