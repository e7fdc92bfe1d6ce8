"""All that the product offers to programs, as flat lists of names.

`python tests/interface.py FOLDER` writes a release's `interface.json`, from its canton and its bundle.
"""

import inspect
import json
import shutil
import sys
import tempfile
from pathlib import Path
from typing import get_args

import typer
from pydantic import BaseModel
from typer.testing import CliRunner

from cantonal import api
from cantonal.app.cli import cli
from cantonal.app.web.server import PAGES
from cantonal.core.schema import source, source_names
from cantonal.core.settings.farm import FarmSettings, Settings
from cantonal.flows.folders.examples import copy_example


def printed_json(*arguments):
    result = CliRunner().invoke(cli, [*map(str, arguments), "--json"], catch_exceptions=False)
    assert result.exit_code == 0, result.output
    return json.loads(result.stdout)


def commands():
    for name, command in typer.main.get_command(cli).commands.items():
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        yield from (f"{name} argument {position}" for position in range(len(arguments)))
        yield from (
            f"{name} {flag}" for each in command.params if each not in arguments for flag in each.opts
        )


def python_api():
    for name in api.__all__:
        for position, each in enumerate(inspect.signature(getattr(api, name)).parameters.values()):
            default = "" if each.default is each.empty else f"={each.default!r}"
            yield f"{name}({'*' if each.kind is each.KEYWORD_ONLY else position}: {each.name}{default})"


def settings_keys(annotation, path):
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        for name, field in annotation.model_fields.items():
            yield f"{path}.{name}"
            yield from settings_keys(field.annotation, f"{path}.{name}")
    for inner in get_args(annotation):
        yield from settings_keys(inner, path)


def json_keys(value, path):
    if isinstance(value, list):
        for item in value:
            yield from json_keys(item, f"{path}[]")
    elif isinstance(value, dict):
        for key, inner in value.items():
            # These keys are data: references, gases, codes, and the names in a formula.
            name = key if key.isidentifier() and key.islower() and not path.endswith("inputs") else "*"
            yield f"{path}.{name}"
            yield from json_keys(inner, f"{path}.{name}")


def outputs(release, scratch):
    folder = shutil.copytree(release / "canton", scratch / "canton")
    bundle = release / "entrega.zip"
    assert CliRunner().invoke(cli, ["national", str(bundle), "--out", str(scratch)]).exit_code == 0
    return {
        "check": printed_json("check", folder),
        "trace": printed_json("trace", folder, "III.1.1"),
        "feed": printed_json("trace", folder, "--file", "datos/combustibles.csv"),
        "history": printed_json("history", folder),
        "compare": printed_json("compare", f"{folder}@2020", bundle),
        "verify": printed_json("verify", bundle, "--out", scratch / "record"),
        "national": json.loads((scratch / "nacional.json").read_bytes()),
        "farm": printed_json("farm", copy_example("finca-pinera", scratch / "farm")),
    }


def interface(release: Path, scratch: Path):
    names = {
        "commands": commands(),
        "python": python_api(),
        "routes": (
            f"{verb} {route.path}" for page in PAGES for route in page.router.routes for verb in route.methods
        ),
        "columns": (f"{name}.{column}" for name in source_names() for column in source(name).columns),
        "settings": (*settings_keys(Settings, "inventario"), *settings_keys(FarmSettings, "finca")),
        "json": (key for name, value in outputs(release, scratch).items() for key in json_keys(value, name)),
    }
    return {kind: sorted(set(found)) for kind, found in names.items()}


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        offered = interface(Path(sys.argv[1]), Path(scratch))
    (Path(sys.argv[1]) / "interface.json").write_text(json.dumps(offered, indent=0) + "\n", encoding="utf-8")
