from pathlib import Path

import pytest
from conftest import claim, load, refusal, result, run, save


def certify(method, mu, gamma, *flags, status=0):
    return result("certify", "--method", method, "--mu", mu, "--gamma", gamma, "--out", "out",
                  *flags, status=status)


def test_a_certificate_is_saved_checked_again_and_rejected_if_changed():
    lemma = claim(certify("s-seg", 0.1, 0.5), "lemma-E.2")
    assert (lemma["verdict"], lemma["paper_constant"]) == ("proved", 1.5)
    assert lemma["best_constant"] == pytest.approx(0.775862, abs=1e-6)
    run("certify", "--check", *Path("out").glob("*.certificate.json"))
    lowered = load(Path("out", lemma["certificate"])) | {"constant": "0.7758"}
    assert "rejected" in run("certify", "--check", save("low.json", lowered), status=1).stdout


def test_the_unproved_printed_step_becomes_a_game_that_check_refutes():
    output = certify("s-seg", 0, 0.7071067811865475, "--alpha", 0.02)
    printed = claim(output, "theorem-E.1/one-step:printed")
    assert printed["verdict"] == "unproved"
    path = Path("out", printed["worst_case"]["file"])
    assert load(path)["alpha"] == 0.02
    assert claim(result("check", path), printed["id"])["verdict"] == "violated"


def test_i_seg_takes_delta_and_a_batch():
    batched = certify("i-seg", 0.5, "1/6", "--delta", 0.4, "--batch", 4)["claims"]
    assert batched == certify("i-seg", 0.5, "1/6", "--delta", 0.1)["claims"]
    assert batched != certify("i-seg", 0.5, "1/6")["claims"]


def test_a_failed_program_is_unproved_not_violated():
    assert claim(certify("s-seg", -0.5, 3, status=3), "lemma-E.1")["verdict"] == "unproved"
    assert "mu: must be from -1 to 1" in refusal("certify", "--method=s-seg", "--mu=2", "--gamma=1")
