"""prove: what it proves, what it leaves open, and what its checker rejects."""
import copy
import subprocess
from pathlib import Path

import pytest
from attacks import replay
from checkers import checked_by_both, verdict
from conftest import EXAMPLES, HOSTILE, ROOT, claim, load, refusal, result, run, save
from published import PUBLISHED, false_variant

# With no search for a counterexample, only the prover stands between a false bound and "proved".
NO_ATTACK = ["--cases", 0, "--search", 0]
PROVED = ["ceg-plus", "ceg-plus-constrained", "extragradient-comonotone", "extragradient-gap",
          "extragradient-last", "extragradient-minty", "feg", "feg-cocoercive", "feg-comonotone",
          "gradient-cocoercive", "halpern", "l-svrgda", "past-extragradient-last",
          "past-extragradient-linear", "proximal-sgda", "sgda", "speg"]
SLOW = ["extragradient-last-projected", "lazy-extragradient"]
GRADIENT = {"method": "sgda", "assume": "n == 1 && mu > 0 && gamma <= mu / L^2",
            "bound": "(1 - gamma * mu)^K * R0_sq"}


def prove(status, conjecture, *flags):
    return result("prove", save("guess.json", conjecture), "--out", "out", *(flags or NO_ATTACK),
                  status=status)


def certificate_of(conjecture):
    prove(0, conjecture)
    return load("out/proof.certificate.json")


def rechecked(certificate, status):
    entry = checked_by_both(certificate, status)
    assert entry["valid"] == (status == 0)
    return entry["note"]


def test_both_checkers_state_every_hypothesis_of_what_is_proved():
    certificate = certificate_of({
        "method": "sgda", "operators": "pairwise", "regulariser": "set", "gamma": "mu / L^2",
        "assume": "n == 1 && mu > 0", "bound": "(1 - mu^2 / L^2)^K * R0_sq"})
    printed = run("certify", "--check", "out/proof.certificate.json").stdout
    for part in ("gamma = mu / L^2", "closed convex set", "mu * sq(v - w)", "x = prox(x - gamma"):
        assert part in printed
    second = verdict("out/proof.certificate.json")[1]
    for part in ('"gamma": "mu / L^2"', '"set"', '"pairwise"', "x = prox(x - gamma"):
        assert part in second
    certificate["theorem"]["gamma"] = "1 / mu"
    assert "statement" not in checked_by_both(certificate, 1)


def pages_of_the_proof():
    done = subprocess.run(["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "proof.tex"],
                          cwd="out", capture_output=True, text=True, check=False)
    assert done.returncode == 0, done.stdout
    return int(done.stdout.split("Output written on proof.pdf (")[1].split()[0])


def assert_proved(name):
    output = prove(0, PUBLISHED[name])
    assert output["verdict"] == "proved" and output["potential"] and output["inequalities"]
    assert "valid for every K" in rechecked(load("out/proof.certificate.json"), 0)
    assert pages_of_the_proof() <= 3


@pytest.mark.parametrize("name", PROVED)
def test_a_published_theorem_is_proved(name):
    assert "potential" not in PUBLISHED[name]
    assert_proved(name)


@pytest.mark.long
@pytest.mark.parametrize("name", SLOW)
def test_so_is_one_that_takes_longer(name):
    assert_proved(name)


def test_the_last_iterate_of_extragradient_takes_five_inequalities_and_a_page():
    assert len(prove(0, PUBLISHED["extragradient-last"])["inequalities"]) <= 5
    assert pages_of_the_proof() == 1


@pytest.mark.long
def test_the_projected_last_iterate_holds_with_a_smaller_constant():
    rechecked(certificate_of(load(EXAMPLES / "projected-last-iterate.json")), 0)


@pytest.mark.long
@pytest.mark.parametrize("name", PUBLISHED)
def test_no_false_twin_is_proved(name):
    twin = false_variant(name)
    twin.pop("fit", None)
    assert prove(3, twin)["verdict"] == "open"


@pytest.mark.parametrize("name", ["extragradient-gap", "feg", "halpern", "sgda"])
def test_a_certificate_proves_its_own_conjecture_and_not_a_false_twin(name):
    certificate = certificate_of(PUBLISHED[name])
    false = false_variant(name) | {"method": certificate["theorem"]["method"]}
    assert "rejected" in rechecked(certificate | {"theorem": certificate["theorem"] | false}, 1)


@pytest.mark.parametrize("changes", [
    {"assume": "mu > 0 && gamma <= 1 / ell_mean_square"},
    {"assume": "mu >= -1 && gamma <= 1 / (2 * ell_mean_square)"},
    {"assume": "mu > 0 && gamma <= 1 / (2 * ell)"},
    {"assume": "mu > 0 && (gamma <= 1 / (2 * ell_mean_square) || n == 2)"},
    {"assume": "mu > 0 && log(2 * gamma * ell_mean_square) <= 1"},
    {"bound": "(1 - 2 * gamma * mu)^K * R0_sq + 2 * gamma * sigma2 / mu"},
    {"bound": "(1 - gamma * mu)^K * R0_sq / 2 + 2 * gamma * sigma2 / mu"},
    {"bound": "(1 - gamma * mu)^K * R0_sq + 2 * gamma * sigma2 / mu - 1e-30"},
    {"method": {"step": ["i = draw", "x = x - 2 * gamma * F(x, i)"]}},
    {"method": {"step": ["i = draw", "x = x - gamma * clip(F(x, i), 1)"]}},
    {"sampling": "reshuffle"}, {"sampling": "importance-plain"}, {"noise": True},
    {"quantity": "2 * sq(x - x_star)"}, {"over": "mean"}, {"tail": "0.1"},
    {"regulariser": "convex"},
])
def test_the_checker_reads_every_part_of_the_conjecture(changes):
    certificate = certificate_of(PUBLISHED["sgda"])
    certificate["theorem"] |= changes
    assert "rejected" in rechecked(certificate, 1)


def tamperings(proof):
    step = proof["parts"]["step"]
    for key in ("factor", "initial", "added"):
        yield proof | {key: f"2 * ({proof[key]}) + 1"}
    yield proof | {"history": 1}
    yield proof | {"through": "mean"}
    yield proof | {"limits": ["-gamma"]}
    yield proof | {"potential": []}
    yield proof | {"constants": [[key, f"({value}) / 2 + 1"] for key, value in proof["constants"]]}
    for part in proof["parts"]:
        yield proof | {"parts": {key: each for key, each in proof["parts"].items() if key != part}}
    name, multiplier = step["multipliers"][0]
    square = step["squares"][0]
    for changed in ({"multipliers": step["multipliers"][1:]}, {"squares": step["squares"][1:]},
                    {"multipliers": [["made up(1)", "1"], *step["multipliers"]]},
                    # These leave the identity as it was.
                    {"multipliers": [[name, "1"], [name, "-1"], *step["multipliers"]]},
                    {"multipliers": [[name, "1 / k"], [name, f"{multiplier} - 1 / k"],
                                     *step["multipliers"][1:]]},
                    {"squares": [square | {"weight": "k - 3"}, square | {"weight": "3 - k"},
                                 *step["squares"]]},
                    {"squares": [square | {"weight": "unknown"}, *step["squares"]]}):
        yield proof | {"parts": proof["parts"] | {"step": step | changed}}


def test_a_certificate_that_was_tampered_with_is_rejected():
    certificate = certificate_of(PUBLISHED["sgda"])
    for proof in tamperings(copy.deepcopy(certificate["proofs"][0])):
        assert "rejected" in rechecked(certificate | {"proofs": [proof]}, 1), proof
    rechecked(certificate | {"proofs": []}, 1)
    assert "history" in refusal("certify", "--check", save(
        "bad.json", certificate | {"proofs": [certificate["proofs"][0] | {"history": -1}]}))


def test_the_stored_certificate_still_checks():
    run("certify", "--check", ROOT / "tests/data/theorem.certificate.json")


@pytest.mark.parametrize("changes", [
    {"bound": "exp(-gamma * mu * K) * R0_sq"},
    {"bound": "R0_sq / (1 + gamma * mu)^K"},
    {"over": "min"},
    {"method": {"step": ["unused = sq(F(x))", "x = x - floor(1.5) * gamma * F(x)"]}},
    {"assume": "n == 1 && mu > 0 && gamma == 1 / ell"},
    {"assume": "n == 1 && mu > 0 && (gamma <= mu / L^2 || gamma <= 1 / ell)"},
    {"assume": "n == 1 && mu > 0 && gamma <= min(mu / L^2, 1 / (3 * L))"},
    {"method": "proximal-point", "assume": "mu > 0 && gamma > 0",
     "bound": "R0_sq / (1 + gamma * mu)^(2 * K)"},
    {"method": "i-seg", "sampling": {"kind": "uniform", "batch": 4}, "alpha": "1",
     "assume": "mu > 0 && delta == 0 && gamma <= 1 / (4 * L)",
     "bound": "(1 - gamma * mu)^K * R0_sq + 3 * gamma * sigma2 / (b * mu)"},
])
def test_other_forms_are_proved_and_not_refuted(changes):
    assert prove(0, GRADIENT | changes, "--cases", 400, "--search", 4000)["warnings"] == []
    rechecked(load("out/proof.certificate.json"), 0)


@pytest.mark.parametrize("changes", [
    {"assume": "n == 1 && mu >= 0 && gamma <= 1 / mu && gamma * mu <= mu / ell", "bound": "R0_sq"},
    {"assume": "n == 1 && mu >= 0 && gamma * L / mu <= 1 / mu && mu >= L / 2 * mu / L",
     "bound": "R0_sq"},
    {"assume": "n == 1 && mu > 0 && gamma <= 1 / ell && gamma * ell <= 1 / K",
     "bound": "2 * K / (1 + K) * R0_sq"},
    {"bound": "2 * R0_sq / (1 + 1 / K)"},
    {"assume": "n == 1 && ell == 1 && (minty + sigma2) * (gamma - 1) <= 0",
     "bound": "R0_sq + R0_sq / (1 / minty + 1 / sigma2)"},
])
def test_a_division_by_zero_hides_no_case(changes):
    prove(3, GRADIENT | changes)
    prove(1, GRADIENT | changes, "--cases", 200, "--search", 400)


@pytest.mark.parametrize("name", ["harmonic", "resolvent", "untaken-root", "root-in-assume"])
def test_a_forged_certificate_of_a_false_theorem_is_rejected(name):
    rechecked(load(ROOT / f"tests/data/forged/{name}.json"), 1)


def test_rounding_does_not_pass_for_a_noise_term_that_is_fitted():
    statement = {"method": "sgda", "noise": True, "fit": "C",
                 "assume": "n == 1 && mu > 0 && delta == 0 && gamma <= 1 / ell",
                 "bound": "(1 - gamma * mu)^K * R0_sq + C * gamma * sigma2 / mu"}
    output = prove(0, statement, "--cases", 400, "--search", 8000)
    assert output["fitted"] == 1 and 0.9 < output["fitted_needed"] <= 1 + 1e-6


def test_a_false_conjecture_gets_its_counterexample_and_sets_an_earlier_proof_aside():
    prove(0, PUBLISHED["sgda"])
    output = prove(1, load(EXAMPLES / "draft.json"), "--seed", 1)
    assert output["verdict"] == "violated" and output["potential"] is None
    assert claim(replay(), "conjecture")["verdict"] == "violated"
    assert not Path("out/proof.tex").exists() and Path("out/earlier-proof.tex").exists()


def test_a_potential_that_fails_is_shown_failing():
    output = prove(3, PUBLISHED["sgda"] | {"potential": "sq(x - x_star) + 9 * gamma^2 * sq(F(x))"})
    step = output["failing_step"]
    state, values = step["state"], step["parameters"]

    def potential(point):
        pairs = zip(state[f"{point} - x_star"], state[f"F({point})"])
        return sum(e * e + 9 * f * f for e, f in pairs)
    assert step["reached"] == pytest.approx(potential("x_next"), rel=1e-6)
    assert step["allowed"] == pytest.approx((1 - values["mu"]) * potential("x"), rel=1e-6)
    assert step["reached"] > step["allowed"] and values["gamma"] == 1
    prove(0, PUBLISHED["sgda"] | {"potential": "5 * sq(x - x_star)"})


def test_two_samples_have_two_names():
    method = {"step": ["i = draw", "j = draw", "x = x - gamma * (F(x, i) + F(x, j)) / 2"]}
    prove(0, PUBLISHED["sgda"] | {"method": method})
    assert "{i}_{2}" in Path("out/proof.tex").read_text() and pages_of_the_proof() == 1


def test_a_fit_is_proved_beside_what_games_need():
    statement = PUBLISHED["feg"] | {"bound": "C * L^2 * R0_sq / K^2", "fit": "C"}
    output = prove(0, statement, "--cases", 200, "--search", 2000)
    assert output["fitted"] == 4 and 3.9 < output["fitted_needed"] <= 4 + 1e-6
    assert load("out/proof.certificate.json")["theorem"]["parameters"] == {"C": "4"}
    rechecked(load("out/proof.certificate.json"), 0)
    assert '{"C": "4"}' in verdict("out/proof.certificate.json")[1]
    assert "not with C = 3.5" in prove(3, statement | {"parameters": {"C": 3.5}})["note"]


@pytest.mark.parametrize("changes, cause", [
    ({"method": "adam"}, "it uses"),
    ({"method": "saga"}, "table"),
    ({"tail": "0.5"}, "tail"),
    ({"assume": "mu > 0 && gamma <= mu / L_max^2", "sampling": "cyclic"}, "cyclic"),
    ({"assume": "n == 1 && mu > 0"}, "default"),
    ({"bound": "R0_sq * log(K + 3)"}, "log(K + 3)"),
    ({"assume": "n == 1 && mu > 0 && log(gamma * L^2 / mu) <= 0"}, "is at least 0"),
])
def test_what_it_cannot_read_is_open_with_the_reason(changes, cause):
    output = prove(3, GRADIENT | changes)
    assert cause in output["note"] and not Path("out/proof.tex").exists()


def test_the_users_text_stays_text():
    prove(0, GRADIENT | {"note": HOSTILE, "parameters": {"a_b_c": "mu", "big_next": "1e0"},
                         "bound": "(1 - gamma * a_b_c)^K * R0_sq * big_next"})
    page = Path("out/report.html").read_text()
    assert "<img" not in page and "<math>" in page and pages_of_the_proof() == 1
