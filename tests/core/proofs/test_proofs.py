"""`prove_ac`, its file and `check_proof`."""

import json
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from decimal import Decimal, localcontext
from fractions import Fraction

import numpy as np
import pytest

import dab_core as dab
from dab_core.proofs.checker.hints import Hints
from tests.rig import SAMPLES

# From a separate Newton solver in 256 bits, rounded to 33 decimals.
EXACT = {
    0: (2, "0.485944154132935320113894418131544"),
    9.2: (3, "1.238533749173181129127506261849553"),
    10: (4, "1.317062033338214948304109812934179"),
    20: (11, "2.536759977544986148207690444195443"),
    25: (21, "3.258407922605478629973988727668160"),
}
FIRST_TRANSITION = (
    "4.4331122546654838540820421899368255779234353387875973114160814489580838834846281750025210502"
)
BINARY = {"peak_snr_db": "3", "points": ["-1", "1"], "probabilities": ["0.5", "0.5"]}


@pytest.fixture
def check(tmp_path):
    def check_content(content):
        path = tmp_path / "proof.json"
        path.write_bytes(content if isinstance(content, bytes) else json.dumps(content).encode())
        return dab.check_proof(path)

    return check_content


@pytest.mark.sampled(every=3)
@pytest.mark.parametrize("snr", EXACT)
def test_the_count_and_capacity_are_the_exact_ones(snr):
    proof = dab.prove_ac(snr)
    low, high = proof.capacity
    assert proof.cardinality == EXACT[snr][0]
    assert low <= Decimal(EXACT[snr][1]) <= high
    assert high - low <= Decimal("1e-30")
    assert abs(sum(map(Fraction, proof.probabilities)) - 1) < proof.radius


def test_the_lowest_snr_agrees_with_the_floating_point_solver():
    assert float(dab.prove_ac(-20).capacity[0]) == pytest.approx(dab.solve_ac(-20).rate, abs=1e-12)


def test_the_snr_is_exact_as_it_is_written():
    with localcontext(prec=3):  # which must round nothing
        proof = dab.prove_ac(np.float32(9.2))
    assert proof == dab.prove_ac(Decimal("9.20")) == dab.check_proof(SAMPLES / "proof.json")
    assert proof.capacity != dab.prove_ac(Decimal.from_float(9.2)).capacity


def test_next_to_a_transition_the_precision_is_raised(tmp_path):
    stages = []
    proof = dab.prove_ac(Decimal(FIRST_TRANSITION[:40]), observer=stages.append)
    assert (proof.cardinality, proof.radius) == (2, Decimal("1e-55"))
    assert [stage.done for stage in stages].count(0) >= 2
    proof.write(tmp_path / "proof.json")
    assert dab.check_proof(tmp_path / "proof.json") == proof


def test_at_a_transition_nothing_is_proven():
    with pytest.raises(ValueError, match="could not be proven, even with 80 decimals"):
        dab.prove_ac(Decimal(FIRST_TRANSITION))


def test_a_file_gives_hints_and_no_claims(check):
    boasting = BINARY | {"cardinality": 7, "capacity": ["1", "1"], "peak_snr_db": 3}
    assert check(json.dumps(boasting).encode("utf-16")) == dab.prove_ac(3)


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"", "is JSON"),
        (b"\xff\xfe\xfd", "is JSON"),
        (b"[" * 99_999, "is JSON"),
        (b" " * 100_001 + b"{}", "at most 100,000 bytes"),
        ([BINARY], "JSON object with"),
        ({"points": []}, "JSON object with"),
        (BINARY | {"peak_snr_db": "40.01"}, "peak_snr_db .* from -20 to 40"),
        (BINARY | {"peak_snr_db": float("nan")}, "peak_snr_db"),
        (BINARY | {"peak_snr_db": "1e-999"}, "at most 100 decimals"),
        (BINARY | {"points": ["-1", "1 +/- 1"]}, "each of points"),
        (BINARY | {"points": ["-1", "1e999999999"]}, "each of points"),
        (BINARY | {"points": "-1 1"}, "points must be a list"),
        (BINARY | {"points": ["0"] * 257}, "2 to 256"),
        (BINARY | {"points": ["-1", "0", "1"]}, "3 points but 2 probabilities"),
        (BINARY | {"probabilities": ["0.4", "0.4"]}, "step 3 .* far from"),
        (BINARY | {"peak_snr_db": "4.44"}, "step 4"),
    ],
    ids=lambda value: value if isinstance(value, str) else "",
)
def test_a_bad_file_is_refused_with_its_cause(check, content, message):
    with pytest.raises(ValueError, match=message):
        check(content)


@pytest.mark.parametrize(
    "snr", [40.001, -21, float("nan"), Decimal("NaN"), Decimal(41), "15", True, Fraction(1, 3)]
)
def test_a_bad_snr_is_named_at_once(snr):
    with pytest.raises((ValueError, TypeError), match=r"peak_snr_db must be .* from -20 to 40"):
        dab.prove_ac(snr)


def test_python_flint_waits_for_a_proof():
    check = "import sys; from dab_core import *; sys.exit('flint' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", check], check=False).returncode == 0


@pytest.mark.parametrize(("snr", "points"), [(3, "-1 -0.5 0.5 1"), (20, "-1 1")])
def test_a_finder_that_lies_proves_nothing(snr, points, monkeypatch):
    """Both are the optimum at 3 dB: once with two points too many, and once for another SNR."""
    hints = Hints(Decimal(3), tuple(map(Decimal, points.split())), (Decimal("0.5"),) * 2)
    monkeypatch.setattr("dab_core.proofs.finder.find", lambda *_: hints)
    with pytest.raises(ValueError, match="could not be proven"):
        dab.prove_ac(snr)


@pytest.mark.exhaustive
def test_threads_do_not_take_each_others_precision():
    with ThreadPoolExecutor(3) as pool:
        proofs = list(pool.map(dab.prove_ac, [3, 15] * 3))
    assert proofs == [dab.prove_ac(3), dab.prove_ac(15)] * 3
