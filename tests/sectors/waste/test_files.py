"""From files, as a user would give them."""

import shutil
from pathlib import Path

from helpers.inventories import HEAD, codes, mass_t, write_folder
from pytest import approx

from cantonal.core.references import references
from cantonal.flows.pipeline import steps

SAMPLE = Path(__file__).parents[2] / "every_reference" / "waste"


def test_the_sample_fills_every_reference_of_both_sectors(tmp_path):
    write_folder(tmp_path, HEAD + (SAMPLE / "settings.toml").read_text(encoding="utf-8"))
    for file in SAMPLE.glob("*.csv"):
        shutil.copy(file, tmp_path / "datos")
    inventory = steps.check(tmp_path)
    assert codes(inventory, "error") == []
    filled = {line.ref for line in inventory.lines if line.kind == "emission" and line.mass_t > 0}
    assert filled >= {ref for ref, facts in references().items() if facts.sector in ("III", "IV")}


def test_monthly_rows_add_their_recovery_and_average_their_people(tmp_path):
    months = range(1, 13)
    write_folder(
        tmp_path,
        aguas_industriales="mes,sistema,volumen_m3,dqo_mg_l,recuperado_t\n"
        + "".join(f"{month},reactor anaeróbico,10000,2000,1\n" for month in months),
        aguas_domesticas="mes,sistema,personas,canton_sitio\n"
        + "".join(f"{month},laguna,1000,Cartago\n" for month in months),
    )
    inventory = steps.check(tmp_path)
    assert mass_t(inventory, "III.4.1", "CH4") == approx(12 * (4 - 1))
    assert mass_t(inventory, "III.4.2", "CH4") == approx(1.752)
