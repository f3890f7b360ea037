"""Prove it, on /ac and /pc."""

from playwright.sync_api import expect

import dab_core as dab


def test_prove_it_sets_the_exact_count_beside_that_at_the_tolerance(tab, server, tmp_path):
    tab.open(f"{server.url}/ac?from=9.2&to=9.4&snr=9.3&tol=1e-3")
    expect(tab.button("Download proof")).to_be_hidden()
    tab.button("Prove it").click()
    expect(tab.fact("Points, proven")).to_have_text("4")
    expect(tab.fact("Points at tolerance 0.001")).to_have_text("3")
    expect(tab.fact("Points, proven")).to_be_in_viewport()
    (tmp_path / "proof.json").write_bytes(tab.save("Download proof"))
    proof = dab.check_proof(tmp_path / "proof.json")
    assert float(proof.peak_snr_db) == 9.3
    expect(tab.fact("and at most")).to_have_text(str(proof.capacity[1]))
    tab.page.wait_for_url("**prove=9.3*")
    assert tab.serious_findings() == []


def test_prove_it_under_a_power_limit(tab, server, tmp_path):
    tab.open(f"{server.url}/pc?from=4&to=5&snr=5").button("Prove it").click()
    expect(tab.part("caveat")).to_contain_text("best found. Up to 23.7 dB")
    expect(tab.part("proof")).to_contain_text("at SNR 5.0 dB, a gap of 0.01 bit takes exactly 4")
    (tmp_path / "proof.json").write_bytes(tab.save("Download proof"))
    assert dab.check_proof(tmp_path / "proof.json").cardinality == 4
