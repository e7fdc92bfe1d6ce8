"""A verifier opens a farm's bundle on the pages, as a canton's."""

import pytest
from helpers.sealing import small_farm, store

from cantonal.flows.bundles.bundle import write_bundle
from cantonal.flows.pipeline import steps


@pytest.mark.slow
def test_it_is_verified_and_explored_down_to_its_cell(site_of, tmp_path):
    store(small_farm(tmp_path / "finca"), opener=steps.open_farm)
    sealed = write_bundle(tmp_path / "finca", tmp_path / "finca.zip")
    verifier = site_of(tmp_path / "verifier")
    page = verifier.upload("finca.zip", sealed.path.read_bytes(), "/bundles")
    key = page.path.rpartition("/")[2]
    assert verifier.workspace.bundles[key].verification.ok and "La Ceiba" in page.text
    explored = verifier.get(f"/explore?at={key}")
    assert explored.status == 200 and "PPCN" not in explored.text
    assert verifier.get(f"/explore/line?at={key}&ref=I.5.1&number=0").marked == ["10000"]
