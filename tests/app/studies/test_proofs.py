"""A proof as a cached result."""

import pytest

from dab_app.cache import Results, shared_store
from dab_app.jobs import solve_request
from dab_app.studies import proofs
from dab_app.studies.proofs import ProofRequest
from dab_core.proofs import NotProvenError

REQUEST = {"study": "ac", "values": {"from": "3", "to": "3", "prove": "4.43312"}}


def test_a_proof_is_kept_under_every_digit_of_its_snr():
    study = solve_request(REQUEST, shared_store())
    assert (study.proof.proven.cardinality, len(study.beside_proof.pmf)) == (3, 2)
    assert ProofRequest(4.43312, Results(shared_store())).proven == study.proof.proven
    assert ProofRequest(4.433121, Results(shared_store())).proven is None


@pytest.mark.parametrize(
    ("snr", "way_out"), [(40.1, "up to 40 dB"), (35.0, "dab prove --peak-snr-db 35 -o")]
)
def test_what_a_job_cannot_prove_starts_none(monkeypatch, snr, way_out):
    monkeypatch.setenv("DAB_JOB_SECONDS", "20")
    results = Results(None)
    assert way_out in ProofRequest(snr, results).obstacle
    assert not results.missing


def test_a_proof_that_fails_is_said_to_and_has_no_file(monkeypatch):
    def fail(snr):
        raise NotProvenError("step 4 fails")

    monkeypatch.setattr(proofs, "prove_ac", fail)
    study = solve_request(REQUEST, shared_store())
    assert study.proof.obstacle == "Not proven: step 4 fails."
    assert study.download("proof", 3) is None
