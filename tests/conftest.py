import os
import shutil
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from cantonal.flows.runtime.environment import prepare_environment, tune_memory

prepare_environment()
tune_memory()
# Tests never reach a server or a database that the machine happens to have configured.
for name in ("PREFECT_API_URL", "CANTONAL_DB"):
    os.environ.pop(name, None)
# Nor the boundaries that its user keeps, or the service that they come from.
os.environ["CANTONAL_BOUNDARIES"] = str(Path(os.devnull) / "none.geojson")
os.environ["CANTONAL_BOUNDARIES_URL"] = "none:"

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


@pytest.fixture(scope="module", autouse=True)
def checked_units(request):
    """The calculators' tests reach branches that no sample does, so each term they derive is checked."""
    if request.path.relative_to(Path(__file__).parent).parts[0] in ("sectors", "farms"):
        from helpers.units import checking_new_terms

        with checking_new_terms():
            yield
    else:
        yield


@pytest.fixture(scope="session")
def postgres_server():
    from helpers.postgres import running_server

    with running_server() as address:
        yield address


@pytest.fixture
def postgres_url(postgres_server):
    """The URL of a new, empty database on a real PostgreSQL."""
    import psycopg

    name = f"test_{os.urandom(6).hex()}"
    with psycopg.connect(f"{postgres_server}/postgres", autocommit=True) as connection:
        connection.execute(f"CREATE DATABASE {name}")
    return f"{postgres_server}/{name}"


@pytest.fixture(scope="session")
def small(tmp_path_factory):
    """A folder with one stored run. Tests that change it take a copy."""
    from helpers.sealing import small_canton, store

    folder = small_canton(tmp_path_factory.mktemp("small"))
    store(folder)
    return folder


@pytest.fixture(scope="session")
def sealed(small, tmp_path_factory):
    """The bundle of that run, made from a copy of the folder which is then removed."""
    from cantonal.flows.bundles import bundle

    here = tmp_path_factory.mktemp("sealed")
    copy = shutil.copytree(small, here / "Cantón uno")
    written = bundle.write_bundle(copy, here / "turrialba.zip", lang="en")
    shutil.rmtree(copy)
    return written


@pytest.fixture(scope="session")
def members(sealed):
    from helpers.sealing import members_of

    return members_of(sealed.path)
