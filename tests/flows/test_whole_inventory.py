"""What must hold of a whole inventory, from its files on."""

import csv
import random
from collections import defaultdict

import pytest
from helpers.inventories import write_every_reference

from cantonal.core.references import references
from cantonal.core.schema import source
from cantonal.flows.pipeline import steps

# unit: (another of its dimension, how many of those make one)
OTHER_UNITS = {
    "L": ("gal", 1 / 3.785411784),
    "m3": ("bbl", 1000 / 158.987294928),
    "t": ("qq", 1000 / 46),
    "kg": ("lb", 1 / 0.45359237),
    "kWh": ("MJ", 3.6),
    "MWh": ("kWh", 1000),
    "ha": ("mz", 1 / 0.698896),
}
# These belong to the row as a whole, so they split with its amount.
SHARED = ("recuperado_t", "uso_energetico_t", "lodos_kg_dbo", "lodos_kg_dqo", "lodos_kg_n")
SHARED += ("clinker_importado_t", "clinker_exportado_t")


def masses(folder):
    inventory = steps.check(folder)
    assert inventory.ok, [found.describe("en") for found in inventory.findings if found.severity == "error"]
    sums = defaultdict(float)
    for line in inventory.lines:
        sums[line.ref, line.gas, line.kind] += line.mass_t
    return dict(sums)


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return masses(write_every_reference(tmp_path_factory.mktemp("original")))


def shuffled(rows, amount, rng):
    return rng.sample(rows, len(rows))


def split(rows, amount, rng):
    for row in rows:
        share = rng.uniform(0.05, 0.45)
        for part in (share, 1 - share):
            yield row | {
                name: f"{float(row[name]) * part:.9f}" for name in (amount, *SHARED) if row.get(name)
            }


def in_other_units(rows, amount, rng):
    for row in rows:
        if row.get("unidad") in OTHER_UNITS and rng.random() < 0.7:
            unit, size = OTHER_UNITS[row["unidad"]]
            row = row | {"unidad": unit, amount: f"{float(row[amount]) * size:.9f}"}
        yield row


def test_every_reference_but_the_last_gets_a_calculated_figure(tmp_path):
    inventory = steps.check(write_every_reference(tmp_path))
    calculated = {
        line.ref for line in inventory.lines if line.kind != "biogenic" and line.source != "emisiones"
    }
    assert inventory.ok and calculated == set(references()) - {"VI.1"}


@pytest.mark.parametrize("seed", range(3))
@pytest.mark.parametrize("change", [shuffled, split, in_other_units])
def test_the_same_activity_written_otherwise_gives_the_same_tonnes(tmp_path, original, change, seed):
    rng = random.Random(seed)
    for path in sorted((write_every_reference(tmp_path) / "datos").glob("*.csv")):
        rows = list(csv.DictReader(path.read_text(encoding="utf-8").splitlines()))
        with path.open("w", encoding="utf-8", newline="") as file:
            writer = csv.DictWriter(file, list(rows[0]))
            writer.writeheader()
            writer.writerows(change(rows, source(path.stem).amount.name, rng))
    assert masses(tmp_path) == pytest.approx(original, rel=1e-6)
