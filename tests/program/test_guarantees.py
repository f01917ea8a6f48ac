"""`certify` on any method, and the certified column of `check`."""
import copy
import math
import subprocess
from pathlib import Path

import pytest
from conftest import EXAMPLES, HOSTILE, ROOT, example, load, refusal, result, run, save


def certify(method, mu, gamma, *flags, status=0):
    return result("certify", "--method", method, "--mu", mu, "--gamma", gamma, "--out", "out",
                  *flags, status=status)


def recheck(certificate, status=1):
    return result("certify", "--check", save("changed.json", certificate),
                  status=status)["claims"][0]["note"]


# With the error as the Lyapunov function, as in worst_case_test.cc. Longer windows add to them.
@pytest.mark.parametrize("mu, delta, gamma, alpha, rate, error", [
    (0.2, 0, 0.5, 1, 0.159722, 1e-6), (0.1, 0, 0.3509, 0.25, 0.01658, 1e-5),
    (0.5, 0.2, 0.1389, 0.25, 0.03153, 1e-5)])
def test_i_seg_has_the_reference_rates(mu, delta, gamma, alpha, rate, error):
    output = certify("i-seg", mu, gamma, "--alpha", alpha, "--delta", delta, status=None)
    slowest = output["worst_games"]["slowest"]["rate"]
    assert rate - error <= output["guarantee"]["best_rate"] <= slowest
    assert mu != 0.2 or slowest == pytest.approx(0.1719, abs=1e-5)


@pytest.mark.parametrize("mu, gamma, delta", [(0.5, 0.2, 0), (0.5, 0.2, 1), (1e-3, 1e-4, 2)])
def test_sgda_has_its_closed_form(mu, gamma, delta):
    guarantee = certify("sgda", mu, gamma, "--delta", delta)["guarantee"]
    rate = 2 * gamma * mu - gamma**2 * (1 + delta)
    assert guarantee["best_rate"] == pytest.approx(rate, rel=2e-4)
    assert guarantee["floor"] == pytest.approx(gamma**2 / guarantee["rate"], rel=4e-3)
    assert guarantee["factor"] == 1


@pytest.mark.parametrize("method, mu, gamma, flags, floor", [
    ("sgda", 1, 1.5, [], 3), ("sgda", 1, 1.999, [], 1999), ("optimistic", 0.5, 1e-5, [], 5e-5),
    ("l-svrgda", 0.5, 0.1, ["--parameter", "p=0.2", "--oracle", "noise"], 0.45)])
def test_a_degenerate_program_still_has_a_useful_floor(method, mu, gamma, flags, floor):
    assert certify(method, mu, gamma, *flags)["guarantee"]["floor"] < 2 * floor


def test_a_method_has_its_own_steps():
    own = save("own.json", {"gamma": "mu / L^2", "alpha": "gamma * L",
                            "step": ["i = draw", "x = x - alpha * gamma * F(x, i)"]})
    given = result("certify", "--method", own, "--mu", 0.5, "--out", "out")["parameters"]
    assert (given["gamma"], given["alpha"]) == ("0.5", "0.5")
    row = result("check", EXAMPLES / "game.csv", "--method", own, status=3)["advice"][0]
    assert "alpha stays" in row["note"]


def test_the_best_and_the_largest_step_of_sgda():
    assert 0.294 < float(certify("sgda", 0.3, "best")["parameters"]["gamma"]) < 0.306
    assert 0.59 < float(certify("sgda", 0.3, "largest")["parameters"]["gamma"]) < 0.6


@pytest.mark.long
@pytest.mark.parametrize("oracle", ["noise", "components"])
@pytest.mark.parametrize("method", ["sgda", "speg", "optimistic"])
def test_no_searched_game_contradicts_a_guarantee(method, oracle):
    output = certify(method, 0.25, 0.1, "--oracle", oracle)
    g, games = output["guarantee"], output["worst_games"]
    assert 0.5 * games["slowest"]["rate"] < g["rate"] <= g["best_rate"] <= games["slowest"]["rate"]
    assert games["noisiest"]["floor"] <= g["floor"]
    run("certify", "--check", *Path("out").glob("*.certificate.json"))
    # Without a second component, all the variance is the oracle's.
    lipschitz, assume = (("L", "n == 1 && mu >= L / 4 && delta == 0") if oracle == "noise"
                         else ("L_max", "mu_min >= L_max / 4"))
    conjecture = {"method": method, "assume": assume, "gamma": f"0.1 / {lipschitz}",
                  "noise": oracle == "noise", "parameters": {"r": g["rate"], "c": g["floor"]},
                  "bound": f"{g['factor']} * (1 - r)^K * R0_sq + c * sigma2 / {lipschitz}^2"}
    attack = ["--cases", 100, "--search", 1500, "--out", "attack"]
    run("falsify", save("guarantee.json", conjecture), *attack)
    conjecture["parameters"]["c"] = 0.5 * games["noisiest"]["floor"]
    run("falsify", save("guarantee.json", conjecture), *attack, status=1)


def test_the_worst_games_replay():
    games = certify("speg", 0.2, 0.2)["worst_games"]
    for name, key, field in [("slowest", "rate", "true_rate"), ("noisiest", "floor", "true_floor")]:
        row = result("check", Path("out", games[name]["file"]), status=3)["advice"][0]
        assert row[field] == pytest.approx(games[name][key], rel=1e-6)


def test_variance_reduction_has_no_floor():
    assert "--parameter n=" in certify("l-svrgda", 0.5, 0.05, status=3)["note"]
    guarantee = certify("l-svrgda", 0.5, 0.05, "--parameter", "n=10")["guarantee"]
    assert guarantee["floor"] == 0 and 0.01 < guarantee["rate"] < 0.1


@pytest.mark.parametrize("method, flags, cause", [
    ("eag", [], "depends on k"),
    ("alternating-sgda", [], "players"),
    ("sgda", ["--sampling", "reshuffle"], "epoch"),
    ({"step": ["i = draw", "x = x - gamma / sqrt(2) * F(x, i)"]}, [], "sqrt has no exact value"),
    ({"step": ["i = draw", "x = x - gamma * F(x - gamma * F(x, i), i)"]}, ["--oracle", "noise"],
     "--oracle components"),
    ({"start": ["w = x"], "step": ["x = (x + w) / 2 - gamma * F(x)"]}, [], "no quadratic")])
def test_what_it_cannot_take_has_its_reason(method, flags, cause):
    name = method if isinstance(method, str) else save("method.json", method)
    output = certify(name, 0.5, 0.1, *flags, status=3)
    assert output["guarantee"] is None and cause in output["note"]


def test_a_step_that_is_too_long_has_an_unstable_game():
    output = certify("sgda", 0.1, 0.3, status=3)
    assert output["guarantee"] is None and output["worst_games"]["unstable"]
    assert "mu > 0" in certify("speg", 0, 0.1, status=3)["note"]


def test_bad_flags_are_refused():
    start = ["certify", "--mu", 0.5, "--gamma", 0.1, "--method"]
    assert "does not use q" in refusal(*start, "sgda", "--parameter", "q=1")
    assert "--oracle noise" in refusal(*start, "sgda", "--oracle", "components", "--delta", 1)
    assert "from 0 to 1" in refusal(*start, "l-svrgda", "--parameter", "p=2")
    assert "origin" in refusal(*start, save("m.json", {"step": ["x = x / 2 - gamma * F(x)"]}))


def test_a_changed_guarantee_is_rejected():
    certify("speg", 0.2, 0.2)
    good = load("out/guarantee.certificate.json")
    assert "valid" in recheck(good, 0)
    for key, scale in [("rate", 1.1), ("floor", 0.9), ("factor", 0.9)]:
        assert "semidefinite" in recheck(good | {key: f"{scale * float(good[key]):.6f}"})
    for key, value in [("mu", "0.15"), ("gamma", "0.3"), ("delta", "0.5"), ("method", "sgda")]:
        assert "rejected" in recheck(good | {"class": good["class"] | {key: value}})
    changed = copy.deepcopy(good)
    changed["multipliers"]["decrease"]["monotone(1)"] = "-1e-40"
    assert "is negative" in recheck(changed)
    # A function that is 0 shrinks at any rate.
    empty = [["0"] * len(row) for row in good["lyapunov"]]
    assert '"lower"' in recheck(good | {"lyapunov": empty, "multipliers": {}})
    quiet = load("out/best-rate.certificate.json")
    assert "rejected" in recheck(quiet | {"floor": "0"})
    certify("sgda", 0.2, 0.2)
    plain = load("out/guarantee.certificate.json")
    for change in ({"factor": "0.99"}, {"lyapunov": [["0"]], "multipliers": {}}):
        assert "without memory" in recheck(plain | change)


@pytest.mark.parametrize("method, flags", [
    ("i-seg", []), ("s-seg", []), ("l-svrgda", ["--parameter", "p=1/3"]), ("own", [])])
def test_the_proof_compiles(method, flags):
    if method == "own":
        method = save("é\\input{x}_$%#.json", {"note": HOSTILE, "start": ["x_old = x"], "step": [
            "y = x + 0.1^1 * (x - x_old)", "x_old = x", "i = draw", "x = y - gamma * F(x, i)"]})
        method = "./" + Path(method).rename(method.replace("\\", "^")).name
    certify(method, 0.5, 0.1, *flags)
    done = subprocess.run(["pdflatex", "-halt-on-error", "-interaction=nonstopmode", "proof.tex"],
                          cwd="out", capture_output=True, text=True, check=False)
    assert done.returncode == 0 and "Overfull" not in done.stdout, done.stdout
    assert "sum of these squares" in Path("out/proof.tex").read_text()


def test_the_manual_shows_what_the_program_prints():
    shown = run("certify", "--method", "speg", "--mu", 0.1, "--gamma", 0.2, "--out", "proofs")
    assert shown.stdout.splitlines()[0] in (ROOT / "docs/reference/certify.md").read_text()


def test_the_certified_column_lies_between_the_paper_and_the_truth():
    advice = result("check", EXAMPLES / "game.csv", "--target-error", 1e-3)["advice"]
    for row in (row for row in advice if row["method"] in ("s-seg", "i-seg")):
        assert row["guaranteed_rate"] < row["certified_rate"] <= row["true_rate"]
        assert row["guaranteed_floor"] > row["certified_floor"] >= row["true_floor"]
        assert row["demanded"]["steps"] > row["certified"]["steps"] >= row["best"]["steps"]
    assert advice[-1]["method"] == "i-seg"
    assert 100 * advice[-1]["certified"]["steps"] <= advice[-1]["demanded"]["steps"]


@pytest.mark.parametrize("method", ["i-seg", "speg"])
def test_the_certified_steps_reach_the_target(method):
    start = ["check", EXAMPLES / "game.csv", "--method", method]
    row = next(row for row in result(*start, "--target-error", 1e-3, status=None)["advice"]
               if row["method"] == method)
    taken = result(*start, "--gamma", row["certified"]["gamma"], "--no-advice",
                   "--steps", int(row["certified"]["steps"]), status=None)
    assert taken["mean_sq_error"]["value"] <= 1e-3


def test_a_nonlinear_game_is_certified_in_any_units():
    def row(scale):
        game = {"matrices": [[[2 * scale]], [[3 * scale]]], "offsets": [[scale], [-scale]],
                "nonlinearity": {"shape": "sine", "amplitudes": [scale, scale]}}
        case = {"game": game, "x0": [3], "steps": 50, "method": "speg"}
        return result("check", save("case.json", case), status=3)

    output = row(1)
    own = output["advice"][0]
    assert own["true_rate"] is None and output["mean_sq_error"]["low"] < (
        own["certified_factor"] * (1 - own["certified_rate"])**50 * 9 + own["certified_floor"])
    for scale in (2.0**-40, 2.0**40):
        assert math.isclose(row(scale)["advice"][0]["certified_rate"], own["certified_rate"],
                            rel_tol=0.15)


def test_an_empty_certified_cell_has_its_reason():
    case = example("case.json", method="sgda", sampling={"kind": "cyclic"})
    row = result("check", save("case.json", case), status=3)["advice"][0]
    assert row["certified_rate"] is None and "depend" in row["reasons"]["certified_rate"]
