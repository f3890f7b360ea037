"""The cache in one process, and what earlier releases left with their users."""

import shutil
from pathlib import Path

import pytest

import dab_core as dab
from dab_app.cache import capture_store
from dab_app.cache.entries import decode
from dab_app.cache.results import Results
from dab_app.cache.stores import shared_store
from dab_app.runtime.environment import runtime_dir, settings
from dab_app.studies import parse_request
from tests.released import RELEASES, links_of
from tests.rig import oracle

RINGS = {"channel": "rings", "from": "25", "to": "25"}
# The kinds of result that a page has gained, and that an older cache cannot hold.
ADDED_SINCE = {
    "1.0": ("branches/", "work/", "rated/", "rate_curve/", "pas/"),
    "1.1": ("beside-start/",),
}


def test_captures_cannot_fill_the_disk():
    for index in range(12):
        capture_store().write(str(index), bytes(16_000_000))
    assert (capture_store().holds("0"), len(capture_store().read("11"))) == (False, 16_000_000)
    assert sum(file.stat().st_size for file in settings().cache_dir.rglob("*")) < 160e6


def test_the_cache_keeps_to_its_cap_and_drops_the_oldest(monkeypatch):
    monkeypatch.setenv("DAB_CACHE_MB", "1")
    store = shared_store()
    for index in range(400):
        store.write(str(index), bytes(20_000))
    assert store.read(["0", "399"]) == [None, bytes(20_000)]
    assert (settings().cache_dir / "v1" / "cache.db").stat().st_size < 1.2e6


@pytest.mark.sampled(every=2)
@pytest.mark.parametrize("is_spare", [False, True])
def test_the_cap_holds_for_entries_of_any_size(monkeypatch, is_spare):
    monkeypatch.setenv("DAB_CACHE_MB", "2")
    if is_spare:
        settings().cache_dir.parent.mkdir(exist_ok=True)
        settings().cache_dir.write_text("a file in the folder's way")
    folder = runtime_dir() / "spare" if is_spare else settings().cache_dir / "v1"
    store = shared_store()
    for index, size in enumerate([600] * 3000 + [400_000] * 20 + [1_500_000, 3_000_000]):
        store.write(str(index), bytes(size))
        if size > 600 or not index % 100:
            files = folder.glob("cache.db*")
            assert sum(file.stat().st_size for file in files) < 2.05e6  # with SQLite's index
    assert store.read(["3020", "3021"]) == [bytes(1_500_000), None]


def test_rings_that_release_1_1_cached_are_solved_again():
    """Its solver kept more rings than the tolerance needs."""
    key, entry = (RELEASES[1] / "rings.entry").read_bytes().split(b"\n", 1)
    shared_store().write(key.decode(), entry)
    kind, form = parse_request({"study": "channels", "values": RINGS})
    kind(form, results := Results(shared_store()))
    stale = decode(key.decode(), entry)[0]
    assert len(results.solve(results.missing[key.decode()])[0]) < len(stale)
    kind(form, results := Results(shared_store()))
    assert not results.missing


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
    assert dab.check_proof(RELEASES[3] / "fewest-proof.json").too_few == 2


@pytest.mark.parametrize(
    "file",
    [*sorted(RELEASES[1].glob("constellation.*")), RELEASES[1] / "plane-table.csv"],
    ids=lambda file: file.name,
)
def test_a_released_constellation_opens(file: Path):
    rating = dab.rate_constellation(dab.read_constellation(file), 12)
    assert (rating.rate, rating.bit_metric_rate) == pytest.approx((2.8715112, 2.8695594), abs=1e-7)
