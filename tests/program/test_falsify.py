from pathlib import Path

import pytest
from attacks import QUICK, attack, replay
from conftest import EXAMPLES, HOSTILE, ROOT, claim, example, load, refusal, result, run, save

RATE = "(1 - alpha * gamma * mu_bar / 2)^K * R0_sq"
NOISE = "6 * gamma * sigma2 / mu_bar"
CORNERS = sorted((ROOT / "tests/data/conjectures").glob("*.json"))


def falsify(status, *flags, **changes):
    return result("falsify", save("guess.json", example("conjecture.json", **changes)),
                  "--out", "out", *flags, status=status)


def numbers_in(value):
    if isinstance(value, (dict, list)):
        members = value.values() if isinstance(value, dict) else value
        return [number for member in members for number in numbers_in(member)]
    return [] if isinstance(value, str) else [value]


@pytest.mark.long
def test_the_example_survives_and_says_what_was_covered():
    output = falsify(0)
    assert output["cases"] >= 300 and output["warnings"] == []
    assert 0.2 < output["tightness"]["rate"] < 1 and output["worst_ratio"] <= 1
    covered = output["coverage"]
    assert covered["n"][0] == 1 and covered["n"][1] >= 200 and covered["d"][1] >= 8
    assert covered["condition_number"][1] >= 1e8 and covered["K"][0] == 0
    assert covered["to_the_limit"] > 0 and covered["start"][0] == 0
    assert covered["operators"]["nonlinear"] > 0 and "oracle noise" in str(output["not_covered"])
    assert not Path("out/counterexample.json").exists()
    assert claim(replay(0, "out/tightest.json"), "conjecture")["verdict"] == "holds"


@pytest.mark.parametrize("path", CORNERS, ids=lambda path: path.stem)
def test_a_bound_that_is_false_in_one_corner_has_a_readable_witness(path):
    output = result("falsify", path, "--out", "out", status=1)
    assert "confirmed with 50 digits" in output["detail"]
    case = load("out/counterexample.json")
    numbers = numbers_in([case["game"], case["x0"]])
    assert all(float(f"{number:.3g}") == number and abs(number) < 1e9 for number in numbers)
    assert len({str(matrix) for matrix in case["game"]["matrices"]}) <= 5 and len(case["x0"]) <= 5
    assert claim(replay(), "conjecture")["verdict"] == "violated"


@pytest.mark.long
def test_the_manual_shows_what_the_program_prints():
    manual = (ROOT / "docs/guides/test-a-bound.md").read_text()
    assert run("falsify", EXAMPLES / "draft.json", "--out", "attack", status=1).stdout in manual
    draft = example("draft.json", fit="C")
    draft["bound"] = draft["bound"].replace("/ (2 * mu)", "* C / mu")
    # Above what the counterexample needs, and at most the published constant.
    assert 0.625 < attack(0, **draft)["fitted"] <= 2


def test_a_constant_in_a_rate_is_fitted_from_above():
    # A gradient step of 1 / (2 ell) shrinks the error by 1 - 3 gamma mu / 2 at worst.
    output = attack(0, *QUICK, method="sgda", assume="n == 1 && mu > 0", gamma="1 / (2 * ell)",
                    bound="(1 - c * gamma * mu)^K * R0_sq", fit="c")
    assert output["fitted"] == pytest.approx(1.5, rel=1e-3) and output["fitted"] > 1.5 - 1e-9


def test_a_fit_asks_no_more_than_a_proof_gives():
    output = attack(0, "--cases", 150, "--search", 3000, method="sgda", assume="n == 1 && mu > 0",
                    gamma="mu / L^2", bound="(1 - C * mu^2 / L^2)^K * R0_sq", fit="C")
    assert 1 - 1e-8 < output["fitted"] < 1.001


def test_a_bound_that_no_constant_saves_is_refuted():
    output = falsify(1, *QUICK, bound=f"C * {RATE}", fit="C")
    assert output["fitted"] is None


@pytest.mark.long
def test_the_worst_case_of_a_few_steps_is_found_though_no_affine_game_has_it():
    statement = {"assume": "n == 1 && mu >= 0 && K == 2", "gamma": "0.9 / L", "alpha": "1",
                 "quantity": "residual", "bound": "C * L^2 * R0_sq"}
    assert attack(0, *QUICK, **statement, fit="C", operators="affine")["fitted"] < 0.716
    assert attack(0, **statement, fit="C")["fitted"] > 0.75
    attack(1, **statement, parameters={"C": 0.75})
    assert "nonlinearity" in load("out/counterexample.json")["game"]
    assert claim(replay(), "conjecture")["verdict"] == "violated"
    # The program allows 0.965, which no game is known to reach.
    assert "no game was found" in attack(3, **statement, parameters={"C": 0.9})["note"]


@pytest.mark.parametrize("changes, cause", [
    ({"assume": "mu_bar > 0 && (n <= 3 || mu > 2 * L)"}, "mu > 2 * L"),
    ({"bound": f"{RATE} + {NOISE} + sqrt(-L)"}, "not a number"),
    ({"bound": "exp(1e5 + L)"}, "infinite"),
])
def test_what_was_not_earned_is_undecided(changes, cause):
    output = falsify(3, *QUICK, **changes)
    assert output["verdict"] == "inconclusive" and cause in output["note"]


@pytest.mark.parametrize("statement", [
    {"assume": "mu > 0 && gamma <= 1 / (2 * ell_mean_square)", "over": "min",
     "bound": "(1 - gamma * mu)^K * R0_sq + 2 * gamma * sigma2 / mu"},
    {"assume": "n == 1 && mu > 0", "gamma": "1 / ell", "quantity": "residual", "over": "min",
     "bound": "ell^2 * R0_sq / (K + 1)"}])
def test_the_best_iterate_of_a_run_without_a_floor_goes_on_falling(statement):
    attack(0, *QUICK, method="sgda", **statement)


@pytest.mark.parametrize("quantity", [
    "sq(x - gamma * F(x) - x_star) - (1 - gamma * mu) * sq(x - x_star)",
    "sq(x - x_star) - 2 * gamma * dot(F(x), x - x_star) + gamma^2 * sq(F(x))"
    " - sq(x - gamma * F(x) - x_star)",
    "(0.1 + 0.2 - 0.3) * sq(x - x_star)"])
def test_terms_that_cancel_on_paper_refute_nothing(quantity):
    statement = {"method": "sgda", "assume": "n == 1 && mu > 0", "gamma": "mu / L^2", "bound": "0"}
    attack(0, *QUICK, **statement, quantity=quantity)
    attack(1, *QUICK, **statement, quantity=quantity + " + 1e-9 * sq(x - x_star)")


@pytest.mark.long
@pytest.mark.parametrize("sampling, constant", [("cyclic", 1000), ("reshuffle", 3)])
def test_an_epoch_meets_sorted_components(sampling, constant):
    # The sum of half the offsets has the mean square n^2 / 4 in order, and about n / 4 shuffled.
    attack(1, method="sgda", sampling=sampling, bound=f"{constant} * gamma^2 * sigma2",
           assume="mu_min == L_max && R0_sq == 0 && gamma <= 0.01 / L")


def test_a_range_on_a_parameter_is_explained():
    output = falsify(3, *QUICK, parameters={"beta": 0.5}, assume="0.9 <= beta < 1")
    assert 'listed in "ranges"' in output["note"]


def test_check_judges_the_saved_case_and_not_its_label():
    falsify(1, bound=RATE)
    case = load("out/counterexample.json")
    mended = case | {"conjecture": case["conjecture"] | {"bound": f"{RATE} + {NOISE}"}}
    assert claim(replay(0, save("mended.json", mended)), "conjecture")["verdict"] == "holds"
    for other in ({"gamma": 2 * case["gamma"]},
                  {"conjecture": case["conjecture"] | {"assume": "n > 100"}}):
        judged = replay(None, save("other.json", case | other))
        assert claim(judged, "conjecture")["verdict"] == "not-applicable"


def test_a_counterexample_is_set_aside_when_the_next_conjecture_survives():
    falsify(1, bound=RATE)
    earlier = load("out/counterexample.json")
    falsify(0, *QUICK)
    assert load("out/earlier-counterexample.json") == earlier


def test_a_bound_without_a_noise_term_is_given_no_share_of_one():
    text = run("falsify", EXAMPLES / "published/halpern.json", "--out", "out", *QUICK).stdout
    assert " of the rate term.\n" in text and "of the noise term" not in text


def test_several_conjectures_share_a_page():
    save("true.json", example("conjecture.json", note=HOSTILE))
    save("false.json", example("conjecture.json", bound=RATE))
    output = result("falsify", "true.json", "false.json", "--out", "out", *QUICK, status=1)
    assert [(each["name"], each["verdict"]) for each in output["conjectures"]] == [
        ("true", "holds"), ("false", "violated")]
    page = Path("out/report.html").read_text()
    assert "Not covered" in page and "The counterexample" in page and "<img" not in page
    replay(1, "out/false/counterexample.json")
    assert "name of its own" in refusal("falsify", "true.json", "true.json")


@pytest.mark.parametrize("changes, cause", [
    ({"quantity": "sq(x)"}, "origin"),
    ({"quantity": "sq(w - x_star)"}, 'unknown name "w"'),
    ({"quantity": "x - x_star"}, "quantity: "),
    ({"over": "median"}, "over: "),
    ({"operators": "convex"}, "operators: "),
    ({"fit": "C"}, "fit: "),
])
def test_a_statement_that_means_nothing_is_refused(changes, cause):
    assert cause in refusal("falsify", save("guess.json", example("conjecture.json", **changes)))


@pytest.mark.parametrize("bound", [
    f"{RATE} + 0.05 * gamma * sigma2 / mu_bar",
    f"(1 - 4 * alpha * gamma * mu_bar)^K * R0_sq + {NOISE}",
    f"max({RATE}, 0.01 * gamma * sigma2 / mu_bar)",
])
def test_a_false_bound_leaves_a_small_round_counterexample(bound):
    falsify(1, bound=bound)
    case = load("out/counterexample.json")
    numbers = sum(sum(case["game"]["matrices"], []) + case["game"]["offsets"], case["x0"])
    assert len(case["game"]["matrices"]) <= 2 and len(case["x0"]) <= 2
    assert all(float(f"{number:.2g}") == number for number in [*numbers, case["steps"]])

    output = replay()
    names = output["constants"] | {"K": case["steps"]}
    assert output["mean_sq_error"]["value"] > eval(bound.replace("^", "**"), names)


def test_an_assumption_that_is_too_weak_is_refuted():
    falsify(1, assume="mu > 0", bound=f"{RATE} + {NOISE}".replace("mu_bar", "mu"),
            gamma="1 / L_mean")


def test_a_step_that_depends_on_the_horizon_is_judged_there_alone():
    falsify(0, "--cases", 100, "--search", 500, gamma="1 / (6 * L_max * sqrt(K))")


def test_scaling_alone_exposes_the_slip_in_corollary_f2():
    corollary = {"method": "i-seg", "quantity": "average-residual", "gamma": "1 / (sqrt(6) * L)",
                 "assume": "mu == 0 && delta == 0"}
    quick = ["--cases", 100, "--search", 200]
    printed = falsify(1, *quick, **corollary,
                      bound="16 * sqrt(6) * L * R0_sq / (K + 1) + 30 * sigma2 / b")
    assert "bound does not scale correctly: when the operator F" in printed["warnings"][0]
    corrected = falsify(0, *quick, **corollary,
                        bound="96 * L^2 * R0_sq / (K + 1) + 30 * sigma2 / b")
    assert corrected["warnings"] == []
    assert not Path("out/counterexample.json").exists()


def test_an_assumption_that_no_game_meets_decides_nothing():
    assert falsify(3, "--cases", 10, assume="mu > 2 * L")["cases"] == 0


@pytest.mark.parametrize("formula, cause, column", [
    ("R0_sq + sigma3", 'unknown name "sigma3" (did you mean "sigma2"?)', 8),
    ("2 * (R0_sq + 1", "never closed", 4),
    ("R0_sq ** 2", "write ^", 6),
    ("2 * mu = 0", "write ==", 7),
    ("0,5 * R0_sq", "decimal point", 1),
    ("2 * L R0_sq", "operator such as *", 6),
])
def test_a_formula_error_points_at_its_place(formula, cause, column):
    message = refusal("falsify", save("guess.json", example("conjecture.json", bound=formula)))
    assert "guess.json: bound: " in message and cause in message
    assert message.endswith(f"\n  {formula}\n  {' ' * column}^\n")
