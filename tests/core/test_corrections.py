"""The data of `config/corrections/` name what exists, and every default that a release changed."""

import zipfile
from pathlib import Path

import pytest
from pydantic import ValidationError

from cantonal.core.corrections import Correction, corrections, superseded
from cantonal.core.data import config_toml
from cantonal.core.quantities.factors import shipped_factors
from cantonal.core.schema import source
from cantonal.core.text import t
from cantonal.store.serial import factors_from_json

TODAY = {row.id: row.value for row in shipped_factors().rows.values()}


@pytest.mark.parametrize("correction", corrections().values(), ids=lambda each: each.id)
def test_a_correction_names_what_exists(correction):
    assert set(correction.methods) <= config_toml("names/method").keys()
    assert set(correction.factors) <= TODAY.keys() | superseded(correction.from_release).factors.keys()
    assert all(any(name.startswith(start) for name in TODAY) for start in correction.using)
    assert all(t(step).en for step in correction.steps)
    assert all(column in source(name).columns for name, column in (x.split(".") for x in correction.columns))
    assert correction.effects != ("factor",) or correction.factors


def test_each_default_that_changed_since_1_0_has_its_correction_and_its_old_value():
    with zipfile.ZipFile(Path(__file__).parents[1] / "released/1.0/entrega.zip") as file:
        old = {
            row.id: row.value for row in factors_from_json(file.read("factors/factors.json")).rows.values()
        }
    changed = {name: value for name, value in old.items() if TODAY.get(name) != value}
    named = {name for each in corrections().values() for name in each.factors}
    assert changed == superseded("1.1").factors
    assert named & old.keys() == changed.keys()


@pytest.mark.parametrize(
    "fault", [{"methods": []}, {"en": ""}, {"from_release": "next"}, {"efects": ["appear"]}]
)
def test_a_faulty_correction_is_refused(fault):
    sound = {"id": "a", "from_release": "1.1", "methods": ["rice"], "es": "Sí.", "en": "Yes.", "source": "B"}
    assert Correction(**sound).reason.en == "Yes."
    with pytest.raises(ValidationError):
        Correction(**sound | fault)
