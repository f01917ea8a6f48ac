"""Each key changes what a conjecture says: a bound that is true without it is false with it."""
from pathlib import Path

import pytest
from attacks import QUICK, attack, judged, refuted
from conftest import load, refusal, run, save

ONE_STEP = {"method": "sgda", "gamma": "1 / (2 * L)"}
LINE = {"matrices": [[[1]]], "offsets": [[0]]}


def test_under_a_set_the_operator_need_not_vanish_at_the_solution():
    statement = ONE_STEP | {"assume": "n == 1 && mu >= L / 2", "quantity": "sq(F(x))",
                            "bound": "1.001 * L^2 * R0_sq"}
    attack(0, *QUICK, **statement)
    refuted(*QUICK, **statement, regulariser="set")
    case = load("out/counterexample.json")
    assert case["game"]["regulariser"]
    del case["conjecture"]["regulariser"]
    assert judged(case)["verdict"] == "not-applicable"


def test_a_penalty_is_tried_only_if_the_regulariser_may_be_convex():
    # A method that projects ignores a penalty.
    statement = ONE_STEP | {"method": {"step": ["x = project(x - gamma * F(x))"]},
                            "assume": "n == 1 && mu >= L / 2", "bound": "R0_sq"}
    covered = attack(0, *QUICK, **statement, regulariser="set")["coverage"]["regularisers"]
    assert sorted(covered) == ["a set that holds x* back", "a set that leaves x* free"]
    refuted(*QUICK, **statement, regulariser="convex")


def test_a_structure_keeps_out_the_games_that_lack_it():
    statement = ONE_STEP | {"assume": "n == 1 && mu >= 0", "bound": "R0_sq"}
    attack(0, *QUICK, **statement, structure="gradient")
    for structure in ("min-max", "bilinear"):
        refuted(*QUICK, **statement, structure=structure)
        case = load("out/counterexample.json")
        assert case["game"]["players"] == [1, 1]
        case["conjecture"]["structure"] = "gradient"
        assert judged(case)["verdict"] == "not-applicable"


def test_a_counterexample_shows_how_the_players_split_it():
    save("guess.json", {"method": "alternating-sgda", "gamma": "1 / L", "bound": "R0_sq",
                        "assume": "n == 1 && mu >= 0"})
    assert "players" in run("falsify", "guess.json", "--out", "out", *QUICK, status=1).stdout


def test_a_parameter_ranges_only_if_it_is_listed():
    statement = {"method": {"parameters": {"c": "1"}, "step": ["x = x - c * gamma * F(x)"]},
                 "gamma": "1 / ell", "assume": "n == 1 && mu > 0 && 0 < c <= 2.01",
                 "bound": "R0_sq"}
    warning, = attack(0, *QUICK, **statement)["warnings"]
    assert "c" in warning.split() and '"ranges"' in warning
    assert refuted(*QUICK, **statement, ranges=["c"])["warnings"] == []
    assert 2 < float(load("out/counterexample.json")["parameters"]["c"]) <= 2.01
    statement["assume"] = statement["assume"].replace("2.01", "2")
    least, most = attack(0, *QUICK, **statement, ranges=["c"])["coverage"]["ranges"]["c"]
    assert least < 0.01 and most == 2


def test_a_tail_is_held_to_markovs_inequality_and_not_to_a_logarithm():
    statement = ONE_STEP | {"assume": "mu_min == L_max && R0_sq == 0 && K == 1", "tail": "0.01"}
    attack(0, *QUICK, **statement, bound="100 * gamma^2 * sigma2")
    refuted(**statement, bound="4 * log(100) * gamma^2 * sigma2")


def test_a_tail_that_allows_everything_does_not_survive():
    assert "infinite" in attack(3, *QUICK, **ONE_STEP, bound="0", tail="1 + 1 / n")["note"]


def test_a_tail_that_every_path_decides_is_exact():
    # One draw in four moves the error to 9/4, and the others to 1/4.
    case = ONE_STEP | {"game": {"matrices": [[[1]]] * 4, "offsets": [[3], [-1], [-1], [-1]]},
                       "x0": [0], "steps": 1}
    for tail, bound, verdict in (("0.25", "0.26", "holds"), ("0.24", "2.24", "violated"),
                                 ("0.24", "2.26", "holds")):
        entry = judged(case | {"conjecture": ONE_STEP | {"tail": tail, "bound": bound}},
                       int(verdict == "violated"))
        assert entry["verdict"] == verdict and entry.get("evidence") != "statistical"


def test_a_gap_is_of_the_averaged_iterate_and_not_of_the_last():
    step = ["y = prox(x - gamma * F(x))", "x = prox(x - gamma * F(y))", "m = m + (y - m) / (k + 1)"]
    statement = {"method": {"start": ["m = x"], "step": step}, "regulariser": "set",
                 "operators": "affine", "gamma": "1 / L", "assume": "n == 1 && mu >= 0 && K >= 1",
                 "bound": "D_sq / (2 * gamma * K)"}
    attack(0, *QUICK, **statement, quantity="gap(m)")
    refuted(*QUICK, **statement, quantity="gap(x)")


def test_noise_that_is_shared_cancels_between_the_calls_on_one_draw():
    statement = {"method": {"step": ["i = draw", "x = x - gamma * (F(x) + F(x, i) - F(x, i))"]},
                 "gamma": "1 / ell", "assume": "n == 1 && mu > 0", "bound": "R0_sq + 1e-9 * sigma2"}
    assert "in the oracle" in attack(0, *QUICK, **statement, noise="shared")["coverage"]["noise"]
    refuted(*QUICK, **statement, noise=True)
    case = load("out/counterexample.json")
    case["conjecture"]["noise"] = "shared"
    assert judged(case)["verdict"] == "not-applicable"


def test_the_constants_of_players_and_of_a_set_are_measured():
    statement = ONE_STEP | {"structure": "min-max", "assume": "n == 1 && mu_x > 0 && K == 1"}
    refuted(*QUICK, **statement, bound="R0_sq * L_xy / L_xx")
    attack(0, *QUICK, **ONE_STEP, regulariser="set", assume="mu >= 0", bound="D_sq")
    refuted(*QUICK, **ONE_STEP, regulariser="set", assume="mu >= 0", bound="D_sq / 2")


def test_a_batch_may_be_a_formula():
    statement = ONE_STEP | {"assume": "mu_min == L_max && R0_sq == 0 && 1 <= K <= 30",
                            "sampling": {"kind": "uniform", "batch": "K"}}
    attack(0, *QUICK, **statement, bound="gamma * sigma2 / L")
    refuted(*QUICK, **statement, bound="0.1 * gamma * sigma2 / L")


@pytest.mark.parametrize("changes, cause", [
    ({"regulariser": "ball"}, "regulariser: "),
    ({"regulariser": "set", "method": "proximal-point"}, "regulariser"),
    ({"structure": "convex"}, "structure: "),
    ({"ranges": [1]}, "ranges"),
    ({"ranges": ["mu"]}, "is not a parameter"),
    ({"ranges": ["p", "p"]}, "listed twice"),
    ({"ranges": ["gamma"]}, "has a formula"),
    ({"ranges": ["C"], "fit": "C"}, "being fitted"),
    ({"tail": "1 / k"}, "tail: "),
    ({"tail": "beta"}, 'unknown name "beta"'),
    ({"tail": "5"}, "tail: "),
    ({"noise": "fresh"}, "noise: "),
    ({"potential": "sq(x - "}, "potential: "),
])
def test_a_key_that_means_nothing_is_refused(changes, cause):
    save("guess.json", ONE_STEP | {"bound": "R0_sq"} | changes)
    assert cause in refusal("falsify", "guess.json", "--out", "out", *QUICK)
    assert not Path("out/results.json").exists()
