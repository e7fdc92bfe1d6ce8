"""Many findings of one kind are one message."""

from dataclasses import replace

import pytest
from helpers.inventories import HEAD, write_folder

from cantonal.core.findings import Finding, condensed
from cantonal.core.text import plain
from cantonal.flows.pipeline import steps


def many(count, severity="warning", code="rows.jump"):
    return [Finding(severity, code, plain(f"Odd {at}."), "a.csv", row=at + 2) for at in range(count)]


def test_many_warnings_become_the_first_with_the_count_and_the_other_places():
    elsewhere = Finding("warning", "rows.jump", plain("Odd."), "b.xlsx", "S", 7, "kWh", 1)
    (found,) = condensed([elsewhere, *reversed(many(3000))])
    assert found.describe("en") == (
        "a.csv, row 2: Odd 0. Other cases like it: 3,000 "
        "(a.csv, rows 3, 4, 5, 6, 7, 8, 9, 10, …; b.xlsx, sheet “S”, cell B7)."
    )


def test_findings_with_no_place_give_their_count():
    (found,) = condensed(replace(found, file=None, row=None) for found in many(6, "info"))
    assert found.message.en == "Odd 0. Other cases like it: 5."


@pytest.mark.parametrize(
    "findings",
    [many(5), many(50, "error"), many(50, code="ask.unit"), many(50, code="screen.beside_data")],
    ids=["a few", "errors", "questions", "published"],
)
def test_what_stays_apart(findings):
    assert list(condensed(findings)) == findings


def test_a_warning_for_the_first_page_is_not_lost_among_others():
    grave = replace(many(9)[-1], prominent=True)
    assert grave in condensed([*many(8), grave])


def test_an_inventory_tells_of_many_herds_once(tmp_path):
    herds = "especie,cabezas,incertidumbre_pct\n" + "".join(
        f"bovino,{100 + at},{at + 1}\n" for at in range(40)
    )
    findings = steps.check(write_folder(tmp_path, HEAD, ganado=herds)).findings
    (found,) = (found for found in findings if found.code == "livestock.no_class")
    assert (found.row, "Other cases like it: 39 " in found.message.en) == (2, True)
