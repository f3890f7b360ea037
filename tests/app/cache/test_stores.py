"""The cache in one process, and what earlier releases left with their users."""

import shutil
from pathlib import Path

import pytest

import dab_core as dab
from dab_app.cache.results import Results
from dab_app.cache.stores import shared_store
from dab_app.runtime.environment import settings
from dab_app.studies import parse_request
from tests.released import RELEASES, links_of
from tests.rig import oracle

# The kinds of result that a page has gained, and that an older cache cannot hold.
ADDED_SINCE = {"1.0": ("branches/", "work/", "rated/")}


def test_the_cache_keeps_to_its_cap_and_drops_the_oldest(monkeypatch):
    monkeypatch.setenv("DAB_CACHE_MB", "1")
    store = shared_store()
    for index in range(400):
        store.write(str(index), bytes(20_000))
    assert store.read(["0", "399"]) == [None, bytes(20_000)]
    assert (settings().cache_dir / "v1" / "cache.db").stat().st_size < 1.2e6


def test_the_cache_folder_may_be_deleted_under_a_running_server():
    store = shared_store()
    store.write("old", b"1")
    shutil.rmtree(settings().cache_dir)
    store.write("new", b"2")
    assert type(store)().read(["old", "new"]) == [None, b"2"]


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_a_released_cache_answers_its_links_with_no_solve(release: Path):
    added = ADDED_SINCE.get(release.name, ())
    shutil.copytree(release / "cache", settings().cache_dir)
    for _, studies, values in links_of(release):
        for name in studies:
            kind, form = parse_request({"study": name, "values": values})
            results = Results(shared_store())
            kind(form, results)
            assert results.held
            assert not [key for key in results.missing if not key.startswith(added)]
            for solution in (v for v in results.held.values() if isinstance(v, dab.Solution)):
                assert solution.rate == pytest.approx(oracle.rate_of(solution), abs=1e-9)


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_a_released_table_opens(release: Path):
    with (release / "table.csv").open() as file:
        (solution,) = dab.read_table(file)
    assert solution.pmf == dab.read_pmf(release / "table.csv")
    assert oracle.rate_of(solution) == pytest.approx(2.4503223550, abs=1e-9)


def test_a_released_proof_holds():
    assert dab.check_proof(RELEASES[2] / "proof.json").cardinality == 4


@pytest.mark.parametrize(
    "file",
    [*sorted(RELEASES[1].glob("constellation.*")), RELEASES[1] / "plane-table.csv"],
    ids=lambda file: file.name,
)
def test_a_released_constellation_opens(file: Path):
    rating = dab.rate_constellation(dab.read_constellation(file), 12)
    assert (rating.rate, rating.bit_metric_rate) == pytest.approx((2.8715112, 2.8695594), abs=1e-7)
