"""What a release promised, and what `help()` says of it."""

import inspect
import pickle
import re
from typing import Any

import pytest

import dab_core as dab
from tests.released import RELEASES


@pytest.mark.parametrize("name", dab.__all__)
def test_the_docstring_has_every_argument_and_an_example(name):
    public = getattr(dab, name)
    text = inspect.getdoc(public)
    for argument in inspect.signature(public).parameters:
        assert f"\n    {argument}: " in text
    assert inspect.isclass(public) or name.startswith("write_") or "Returns:" in text
    assert "_SupportsArray" not in str(inspect.signature(public))  # ArrayLike, spelt out
    assert ">>> " in text  # which runs as a doctest


@pytest.mark.parametrize("name", dab.__all__)
def test_the_types_that_a_function_gives_are_public(name):
    signature = inspect.signature(getattr(dab, name))
    observer = signature.parameters.get("observer")
    annotations = f"{signature.return_annotation} {observer and observer.annotation}"
    assert signature.return_annotation not in (Any, "Any")
    assert set(re.findall(r"dab_core\.[\w.]+\.([A-Z]\w+)", annotations)) <= set(dab.__all__)


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_released_names_keep_their_arguments(release):
    """A line is a name, then each argument's name, kind and default."""
    for line in (release / "signatures.txt").read_text().splitlines():
        name, *released = line.split()
        now = inspect.signature(getattr(dab, name)).parameters.values()
        described = [f"{each.name}:{each.kind.name}:{_default(each)}" for each in now]
        assert described[: len(released)] == released
        assert not [added for added in described[len(released) :] if added.endswith(":")]


def _default(parameter):
    return "" if parameter.default is parameter.empty else repr(parameter.default)


@pytest.mark.parametrize("release", RELEASES, ids=lambda folder: folder.name)
def test_a_result_that_a_release_pickled_loads(release):
    step = pickle.loads((release / "step.pickle").read_bytes())
    assert isinstance(step, dab.Step)
    assert step.solution.pmf == dab.PMF([-1, 1], [0.5, 0.5])


@pytest.mark.parametrize(
    "path", [p for release in RELEASES for p in release.glob("results.pickle")]
)
def test_each_kind_of_result_that_a_release_pickled_loads(path):
    solution, rating, *others = pickle.loads(path.read_bytes())
    assert solution.gap_db == pytest.approx(dab.solve_pc(10, 4).gap_db, abs=1e-6)
    again = dab.rate_constellation(dab.qam(16), 12, fading=rating.fading)
    assert rating.constellation == again.constellation
    assert rating.rate == pytest.approx(again.rate, abs=1e-6)
    for result in others:
        assert dab.solve_channel(result.channel).rate == pytest.approx(result.rate, abs=1e-5)
