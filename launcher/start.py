"""Behind `Cantonal.bat`: installs Cantonal for this user when it is new or has changed, and opens the pages.

    python launcher/start.py [FOLDER] [options of `cantonal serve`]

It uses only the standard library, and any Python 3 can run it far enough to be told that it is the wrong one.
"""

import hashlib
import io
import os
import runpy
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[1]
_BESIDE_THE_PACKAGES = ("pyproject.toml", "constraints.txt", "README.md")
_STAMP = "cantonal-installed.txt"


def say(key: str, **values: object) -> str:
    import tomllib

    messages = tomllib.loads((SOURCE / "templates/messages/launcher.toml").read_text(encoding="utf-8"))
    lang = "en" if "--lang en" in " ".join(sys.argv[1:]).replace("=", " ") else "es"
    return messages[key][lang].format(**values)


def home() -> Path:
    """Short, writable without rights, and outside what OneDrive copies."""
    if os.environ.get("LOCALAPPDATA"):
        return Path(os.environ["LOCALAPPDATA"]) / "Cantonal"
    return Path(os.environ.get("XDG_DATA_HOME") or Path.home() / ".local/share") / "cantonal"


def python_of(environment: Path) -> Path:
    return environment / ("Scripts/python.exe" if os.name == "nt" else "bin/python")


def shipped_files() -> "list[Path]":
    packages = (path.parent for path in SOURCE.glob("*/__init__.py"))
    files = (x for folder in packages for x in folder.rglob("*") if x.is_file() and x.suffix != ".pyc")
    return sorted([*files, *(SOURCE / name for name in _BESIDE_THE_PACKAGES)])


def fingerprint(files: "list[Path]") -> str:
    """A version number would not tell a corrected download from the one before."""
    digest = hashlib.sha256()
    for path in files:
        digest.update(path.relative_to(SOURCE).as_posix().encode() + b"\0" + path.read_bytes())
    return digest.hexdigest()


def is_installed(environment: Path, wanted: str) -> bool:
    """An environment stops working when the Python that made it is removed."""
    try:
        stamp = (environment / _STAMP).read_text(encoding="ascii")
        return stamp == wanted and not subprocess.run([python_of(environment), "-c", ""]).returncode
    except (OSError, ValueError):
        return False


def install(environment: Path, files: "list[Path]", wanted: str) -> None:
    print(say("installing", folder=environment), flush=True)
    # The stamp is written last, so an installation that was cut short is made again.
    subprocess.run([sys.executable, "-m", "venv", "--clear", environment], check=True)
    with tempfile.TemporaryDirectory() as copy:  # pip builds in place, and this folder may be read-only
        for path in files:
            target = Path(copy, path.relative_to(SOURCE))
            target.parent.mkdir(parents=True, exist_ok=True)
            shutil.copyfile(path, target)
        pip = [python_of(environment), "-m", "pip", "install", "--disable-pip-version-check"]
        subprocess.run([*pip, "-c", "constraints.txt", "."], cwd=copy, check=True)
    (environment / _STAMP).write_text(wanted, encoding="ascii")


def main(arguments: "list[str]") -> "int | str":
    """Returns the exit status, or what went wrong."""
    runpy.run_path(str(SOURCE / "package/__init__.py"))  # which ends here under the wrong Python
    if isinstance(sys.stdout, io.TextIOWrapper):  # a path may have letters that its code page lacks
        sys.stdout.reconfigure(errors="replace")
    if sys.maxsize < 2**32:
        return say("needs_64_bits")
    environment, files = home() / "venv", shipped_files()
    wanted = fingerprint(files)
    if not is_installed(environment, wanted):
        try:
            install(environment, files, wanted)
        except (subprocess.CalledProcessError, OSError):
            return say("not_installed", folder=environment)
    if not arguments or arguments[0].startswith("-"):
        arguments = [str(Path.home() / "Documents" / "Inventario"), *arguments]
    try:
        return subprocess.run(
            [python_of(environment), "-P", "-m", "cantonal", "serve", *arguments]
        ).returncode
    except KeyboardInterrupt:
        return 0


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))
