from pathlib import Path

import pytest
from conftest import example, load, refusal, result, save

RATE = "(1 - alpha * gamma * mu_bar / 2)^K * R0_sq"
NOISE = "6 * gamma * sigma2 / mu_bar"


def falsify(status, *flags, **changes):
    return result("falsify", save("guess.json", example("conjecture.json", **changes)),
                  "--out", "out", *flags, status=status)


def test_the_example_survives():
    output = falsify(0)
    assert output["cases"] >= 300 and output["warnings"] == []
    assert 0.2 < output["tightness"]["rate"] < 1 and output["worst_ratio"] <= 1
    assert not Path("out/counterexample.json").exists()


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

    output = result("check", "out/counterexample.json")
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
