"""Proofs for every parameter, as `verify` saves them and `certify --check` reads them."""
import copy
import re
import shutil
import subprocess
import sys
from fractions import Fraction

import pytest
from checkers import SECOND_CHECKER, checked_by_both, second_status
from conftest import PROGRAM, ROOT, claim, load, refusal, result, run, save

WITHOUT_PROOF = {"lemma-C.1", "remark-E.1", "example-3.1", "example-3.2", "example-3.3",
                 "example-E.1", "example-E.3"}


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    out = tmp_path_factory.mktemp("verified")
    subprocess.run([PROGRAM, "verify", "--cases", "4", "--search", "0", "--out", out],
                   capture_output=True, check=False)
    return out


@pytest.fixture
def certificate(folder):
    return load(folder / "proofs/theorem-3.1-sharpest.certificate.json")


def recheck(changed, status=1):
    return checked_by_both(changed, status)


def test_every_true_claim_that_rests_on_one_step_is_proved(folder):
    page = (ROOT / "docs/how-it-works/paper-proofs.md").read_text()
    headings = re.findall(r"^### (.*)", page, re.M)
    for each in load(folder / "results.json")["claims"]:
        if each["id"].endswith(":printed") or each["id"] in WITHOUT_PROOF:
            assert each["proof"] == "none" and "no chain" not in each["proof_note"]
            continue
        assert each["proof"] == "proved" and each["proof_chain"][0]["by"] == "certificate"
        for step in each["proof_chain"]:
            assert step["name"] in headings if step["by"] == "hand" else load(folder / step["file"])
    checked = result("certify", "--check", *folder.glob("proofs/*"))["claims"]
    assert len(checked) == 19 and {each["verdict"] for each in checked} == {"proved"}


def test_the_claims_that_are_said_to_be_checked_by_coq_are_those_that_it_proves(folder):
    proved = re.findall(r"(?:@|: )((?:theorem|corollary|lemma)\w+)",
                        (ROOT / "coq/Theorems.v").read_text())
    claims = load(folder / "results.json")["claims"]
    in_coq = {each["id"]: each["coq_statement"] for each in claims if each["checked_by"] == "coq"}
    assert sorted(in_coq.values()) == sorted(proved) and len(proved) == 11
    assert all(re.sub(r"[-.:]", "_", own) == name for own, name in in_coq.items())
    assert all(each["checked_by"] == each.get("proof_by") for each in claims
               if each["id"] not in in_coq)
    assert "11 in Coq, 4 by certificates alone and 33 with" in (folder / "report.md").read_text()


def test_the_kept_certificates_prove_every_lemma_to_both_checkers(folder):
    kept = sorted(ROOT.glob("reports/proofs/*"))
    assert [path.name for path in kept] == sorted(path.name for path in folder.glob("proofs/*"))
    for path in kept:
        assert recheck(load(path), 0)["verdict"] == "proved"


def test_the_second_checker_needs_only_the_standard_library():
    def status(*files):
        alone = [sys.executable, "-I", "-S", shutil.copy(SECOND_CHECKER, ".")]
        return subprocess.run([*alone, *files], capture_output=True, check=False).returncode
    good = ROOT / "reports/proofs/lemma-E.2.certificate.json"
    assert status(good) == 0 and status(good, save("low.json", load(good) | {"constant": "0"})) == 1
    assert status(good, "missing.json") == status(save("list.json", [])) == status() == 2


@pytest.mark.parametrize("changes, status", [
    ({"theorem": {}}, 2), ({"format": 2}, 2), ({"boxes": [{"ranges": {"s": [True, 1]}}]}, 2),
    ({"boxes": [{"ranges": {"s": ["0", "1e999999999"]}}]}, 2), ({"boxes": 3}, 2),
    ({"constant": "((((9^32)^32)^32)^32)^32"}, 1), ({"constant": "((s + m + 1)^32 + 1)^32"}, 1)])
def test_the_second_checker_refuses_what_is_malformed_or_huge(certificate, changes, status):
    assert second_status(save("bad.json", certificate | changes)) == status


def test_both_checkers_read_a_certificate_at_one_point():
    run("certify", "--method", "i-seg", "--mu", 0.5, "--gamma", "1/6", "--delta", 0.2, "--batch", 2,
        "--out", "out")
    for name in ("lemma-F.1", "theorem-F.1-one-step", "theorem-F.1-assumption"):
        own = load(f"out/{name}.certificate.json")
        recheck(own, 0)
        recheck(own | {"constant": "100"}, 3)
        recheck(own | {"constant": str(Fraction(own["constant"]) * Fraction(99, 100))})
        recheck(own | {"parameters": own["parameters"] | {"batch": 1}})
    recheck(own | {"parts": {"lemma-F.2": own["parts"]["lemma-F.2"] | {"constant": "0"}}})


def test_a_scaled_bound_is_not_the_one_that_was_proved():
    output = result("verify", "--claim", "theorem-4.1", "--cases", 4, "--search", 0,
                    "--scale-bounds", 0.999, "--out", "out", status=1)
    assert claim(output, "theorem-4.1")["proof"] == "none"
    assert claim(output, "theorem-4.1")["checked_by"] is None


def test_any_missing_box_is_a_gap(certificate):
    boxes = certificate["boxes"]
    for i in range(0, len(boxes), 7):
        fewer = certificate | {"boxes": boxes[:i] + boxes[i + 1:]}
        assert "no box covers" in recheck(fewer)["note"]


@pytest.mark.parametrize("key, name, value, cause", [
    ("multipliers", "monotone(y)", "2.001", "not positive semidefinite"),
    ("multipliers", "lipschitz(x, y)", "-1e-30", "is negative"),
    ("multipliers", "lipschitz(x, y)", "1 + s", "not affine in s"),
    ("multipliers", "lipschitz(x, y)", "1 + t", "may not use t"),
    ("multipliers", "wishful", "1", "not an assumption"),
    ("ranges", "s", ["0.5", "0"], "ascending"),
    ("ranges", "alpha", ["1e-50", "0.25"], "no box covers")])
def test_a_changed_box_is_rejected(certificate, key, name, value, cause):
    changed = copy.deepcopy(certificate)
    box = next(box for box in changed["boxes"]
               if "multipliers" in box and "0" in box["ranges"]["m"])
    box[key][name] = value
    assert cause in recheck(changed)["note"]


def test_a_box_may_not_cross_mu_0(certificate):
    box = {"ranges": {"s": ["0", "0.5"], "m": ["-0.25", "0.25"], "alpha": ["0", "0.25"]},
           "multipliers": {"monotone(y)": "2"}}
    assert "not affine in m" in recheck(certificate | {"boxes": [box]})["note"]


def test_a_box_cannot_be_called_outside(certificate):
    boxes = [{"ranges": box["ranges"]} for box in certificate["boxes"]]
    assert "not shown to lie outside" in recheck(certificate | {"boxes": boxes})["note"]


def test_a_lowered_constant_is_rejected_and_a_raised_one_proves_less(certificate):
    assert "not positive semidefinite" in recheck(certificate | {"constant": "1.77"})["note"]
    weak = recheck(certificate | {"constant": "1.81"}, 3)
    assert weak["valid"] and weak["verdict"] == "unproved"


def test_the_true_step_s_certificate_does_not_prove_the_printed_one(folder):
    relabelled = load(folder / "proofs/theorem-E.1-one-step.certificate.json")
    relabelled["claim"] = "theorem-E.1/one-step:printed"
    entry, = result("certify", "--check", save("printed.json", relabelled))["claims"]
    assert entry["verdict"] == "unproved" and second_status("printed.json") == 3
    assert "no such lemma" in recheck(relabelled | {"claim": "theorem-3.1"})["note"]


def test_a_malformed_certificate_names_its_place(certificate):
    assert "constant: " in refusal("certify", "--check",
                                   save("bad.json", certificate | {"constant": "1+alpha"}))
    certificate["boxes"][0]["ranges"]["q"] = ["0", "1"]
    assert "boxes[0].ranges.q" in refusal("certify", "--check", save("bad.json", certificate))


def test_the_stored_kinds_still_check():
    run("certify", "--check", *(ROOT / "tests/data/format-1").glob("*certificate.json"))
