"""check on games with constraints: its answers, its advice, and what the other tools refuse."""
import csv
import itertools
from pathlib import Path

import numpy as np
import pytest
from conftest import EXAMPLES, HOSTILE, example, refusal, result, run, save

PAYOFFS = np.array([[3.0, -1, 0.5, 2], [-2, 1.5, 1, -1], [0.5, 0, -1.5, 1]])


def check(*arguments):
    return result("check", *arguments, status=3)


def onto_simplex(v):
    return np.maximum(v - ((np.cumsum(np.sort(v)[::-1]) - 1) / np.arange(1, len(v) + 1)).max(), 0)


def duality_gap(x, y):
    return (PAYOFFS @ y).max() - (x @ PAYOFFS).min()


def extragradient(gamma, steps):
    """The gaps of the last iterate and of the mean of the extrapolated points, at each step."""
    x, y = np.full(3, 1 / 3), np.full(4, 1 / 4)
    sum_u = sum_v = 0
    for k in range(1, steps + 1):
        u, v = onto_simplex(x + gamma * PAYOFFS @ y), onto_simplex(y - gamma * x @ PAYOFFS)
        x, y = onto_simplex(x + gamma * PAYOFFS @ v), onto_simplex(y - gamma * u @ PAYOFFS)
        sum_u, sum_v = sum_u + u, sum_v + v
        yield duality_gap(x, y), duality_gap(sum_u / k, sum_v / k)


@pytest.fixture
def table():
    np.savetxt("game.csv", PAYOFFS, delimiter=",")
    return "game.csv", "--payoffs"


def test_the_gaps_of_extragradient(table):
    output = check(*table, "--gamma", 0.1, "--alpha", 1, "--steps", 50, "--no-advice",
                   "--quantity", "K * gap(x_mean)")
    *_, (last, averaged) = extragradient(0.1, 50)
    assert output["mean_gap"] == {"value": pytest.approx(last), "engine": "exact", "paths": 1}
    assert output["mean_gap_of_average"]["value"] == pytest.approx(averaged)
    assert output["mean_quantity"]["value"] == pytest.approx(50 * averaged)
    assert output["claims"] == []


@pytest.mark.long
def test_the_advised_step_reaches_the_target(table):
    output = check(*table, "--target-gap", 1e-5)
    best = next(row["best"] for row in output["advice"] if row["method"] == "s-seg")
    chosen = output["recommendation"]
    again = check(*table, "--method", chosen["method"], "--gamma", chosen["gamma"], "--no-advice",
                  "--alpha", chosen["alpha"], "--steps", int(chosen["steps"]))
    assert again["mean_gap" if chosen["iterate"] == "last" else "mean_gap_of_average"][
        "value"] <= 1e-5

    def steps_needed(gamma):
        gaps = [last for last, _ in extragradient(gamma, 600)]
        return 1 + max(k for k, gap in enumerate(gaps, 1) if gap > 1e-5)

    fewest = min(steps_needed(gamma) for gamma in np.geomspace(0.05, 0.6, 12))
    assert chosen["oracle_calls"] <= 1.5 * 2 * fewest
    assert best is None or steps_needed(best["gamma"]) <= best["steps"]


@pytest.mark.long
@pytest.mark.parametrize("payoffs", [
    np.diag([1.0, 2, 100]), np.random.default_rng(3).integers(-9, 10, (5, 8)), PAYOFFS + 1e6])
def test_one_run_stays_under_its_target_at_every_step(payoffs):
    np.savetxt("game.csv", payoffs, delimiter=",")
    output = check("game.csv", "--payoffs")
    chosen, target = output["recommendation"], output["objective"]["target"]
    rule = result("methods", chosen["method"])["methods"][0]
    average = rule.get("average", "x")
    point = "x" if chosen["iterate"] == "last" else "mean"
    # The same lines, with more that keep the largest duality gap from that count on.
    method = {"format": 1, "start": rule.get("start", []) + ["mean = x", "worst = 0"],
              "step": rule["step"] + [
                  f"mean = mean + ({average} - mean) / (k + 1)", f"f = F({point})",
                  "now = -min(first(f) + each(1e9) - first(each(1e9))) "
                  "- min(second(f) + each(1e9) - second(each(1e9)))",
                  f"worst = k + 1 >= {chosen['steps']} ? max(worst, now) : 0"]}
    worst = check("game.csv", "--payoffs", "--method", save("watch.json", method), "--gamma",
                  chosen["gamma"], "--steps", 4000, "--quantity", "worst", "--no-advice")
    assert 0 < worst["mean_quantity"]["value"] <= target * 1.001 and chosen["steps"] < 1000


def test_multiplicative_weights_come_back_from_underflow():
    payoffs = np.diag([200.0, 100])
    logs, total = np.zeros((2, 2)), 0
    x = y = np.full(2, 0.5)
    for _ in range(200):
        logs += [payoffs @ y, -x @ payoffs]
        x, y = (w / w.sum() for w in np.exp(logs - logs.max(axis=1, keepdims=True)))
        total = total + np.array([x, y]) / 200
    case = {"format": 1, "game": {"payoffs": payoffs.tolist()}, "gamma": 1, "steps": 200,
            "method": {"step": ["x = mirror(x, gamma * F(x))"]}}
    assert check(save("case.json", case), "--no-advice")["mean_gap_of_average"][
        "value"] == pytest.approx((payoffs @ total[1]).max() - (total[0] @ payoffs).min())


def test_what_a_method_does_wrong_is_said():
    def text_for(line, **changes):
        case = example("box.json", method={"step": [line]})
        case["game"] |= changes
        return run("check", save("case.json", case), "--no-advice", status=3).stdout

    assert "divides 0 by 0" in text_for("x = prox(x - each((x - x) / (x - x)))")
    penalty = {"kind": "l1", "weight": 1}
    assert "ignores the l1" in text_for("x = project(x - gamma * F(x))", regulariser=penalty)
    assert "ignores" not in text_for("x = prox(x - gamma * F(x))", regulariser=penalty)


def test_cells_with_two_payoffs_and_numbered_rows():
    Path("pairs.csv").write_text(',L,R\nU,"1,1","0,2"\nD,"2,0","1,1"\n')
    assert "both players' payoffs" in refusal("check", "pairs.csv", "--payoffs")
    Path("rows.csv").write_text("Player 1,L,R\n1,3,2\n2,2,4\n")
    assert check("rows.csv", "--payoffs", "--no-advice")["constants"]["value"] == pytest.approx(
        8 / 3)
    Path("prices.csv").write_text("price,10,20\n10,1,0\n20,0,1\n")
    assert "leave their corner empty" in refusal("check", "prices.csv", "--payoffs")


def test_advice_with_noise_holds_on_fresh_runs():
    chosen = check(EXAMPLES / "box.json", "--target-error", 1e-6)["recommendation"]
    again = check(EXAMPLES / "box.json", "--method", chosen["method"], "--gamma", chosen["gamma"],
                  "--alpha", chosen["alpha"], "--steps", int(chosen["steps"]), "--no-advice",
                  "--seed", 77, "--runs", 20000)
    assert again["mean_sq_error"]["value"] <= 1e-6 and chosen["basis"] == "simulated"


def test_advice_with_many_solutions_and_a_method_that_not_every_step_suits():
    turn = [[0, 1, 0], [-1, 0, 0], [0, 0, 0]]
    method = {"step": ["c = coin(2 * gamma)", "x = x - gamma * F(x - gamma * F(x)) * (1 + c) / 2"]}
    case = {"format": 1, "game": {"matrices": [turn], "offsets": [[1, 0, 0]]}, "x0": [2, 0, 5],
            "method": method, "steps": 5}
    output = check(save("case.json", case), "--target-error", 1e-3)
    assert output["constants"]["x_star"] == [0, -1, 5] and output["solutions"] == "many"
    assert output["advice"][0]["best"]["gamma"] <= 0.5 and output["recommendation"]["steps"] < 60


def test_a_start_that_is_the_solution_still_gets_advice():
    Path("rps.csv").write_text("0,-1,1\n1,0,-1\n-1,1,0\n")
    output = check("rps.csv", "--payoffs")
    assert output["constants"]["value"] == 0 and len(output["objective"]["start"]) == 6
    assert output["recommendation"]["steps"] > 0
    Path("flat.csv").write_text("0,0\n0,0\n")
    assert "any method will do" in run("check", "flat.csv", "--payoffs", status=3).stdout


def test_the_plot_has_each_method_and_the_classical_bound(table):
    run("check", *table, "--out", "out", status=3)
    with open("out/methods.csv") as file:
        rows = list(csv.DictReader(file))
    gamma = 1 / (2 * np.linalg.norm(PAYOFFS, 2))
    bound = [row for row in rows if row["series"].startswith("D²")]
    assert float(bound[0]["y"]) == pytest.approx(4 / (2 * gamma))
    gaps = [averaged for _, averaged in extragradient(gamma, 1000)]
    own = [(int(row["x"]), float(row["y"])) for row in rows if row["series"] == "s-seg"]
    assert len(own) > 30 and {"mirror-prox", "sgda", "speg"} < {row["series"] for row in rows}
    for k, gap in own:
        assert gap == pytest.approx(gaps[k - 1], rel=1e-7) and gap <= 4 / (2 * gamma * k)


def adam_error(case, solution, draws):
    game = case["game"]
    x, m, v = np.array(case["x0"], float), 0, 0
    for k, i in enumerate(draws, 1):
        g = np.array(game["matrices"][i]) @ x + game["offsets"][i]
        m, v = 0.9 * m + 0.1 * g, 0.999 * v + 0.001 * g**2
        x = np.clip(x - case["gamma"] * m / (1 - 0.9**k) / (np.sqrt(v / (1 - 0.999**k)) + 1e-8),
                    -1, 1)
    return ((x - solution)**2).sum()


def test_adam_against_a_plain_enumeration():
    case = example("box.json", method="adam", steps=7)
    exact = check(save("case.json", case), "--no-advice", "--quantiles", "0.25,0.9")
    errors = [adam_error(case, exact["constants"]["x_star"], draws)
              for draws in itertools.product(range(2), repeat=7)]
    error = exact["mean_sq_error"]
    assert error["value"] == pytest.approx(np.mean(errors), rel=1e-10) and error["paths"] == 128
    assert [each["value"] for each in error["quantiles"]] == pytest.approx(
        np.quantile(errors, [0.25, 0.9], method="inverted_cdf"))
    sampled = check("case.json", "--no-advice", "--engine", "monte-carlo")["mean_sq_error"]
    assert sampled["low"] < error["value"] < sampled["high"]
    assert "over 1000000 paths" in refusal("check", "case.json", "--engine", "exact", "--steps", 21)


@pytest.mark.parametrize("method", ["s-seg", "saga"])
def test_any_quantity_of_a_linear_method(method):
    def mean_of(quantity, *flags):
        return result("check", EXAMPLES / "game.csv", "--no-advice", "--steps", 6, "--quantity",
                      quantity, "--method", method, *flags, status=None)["mean_quantity"]

    by_recursion, by_paths = mean_of("sq(x_mean - x_star)"), mean_of("norm(x_mean - x_star)^2")
    assert "paths" not in by_recursion and by_paths["paths"] > 1
    assert by_recursion["value"] == pytest.approx(by_paths["value"], rel=1e-10)
    median = mean_of("error", "--quantiles", 0.5)["quantiles"][0]["value"]
    assert 0.5 <= mean_of(f"error <= {median * (1 + 1e-9)}")["value"] < 0.6


def test_the_exact_engine_lists_the_paths_of_a_nonlinear_game():
    game = example("box.json")["game"] | {"nonlinearity": {"shape": "sine", "amplitudes": [0.2, 0]}}
    del game["regulariser"]
    case = save("case.json", example("box.json", game=game, method="sgda", steps=8))
    exact = check(case, "--no-advice", "--engine", "exact")["mean_sq_error"]
    sampled = check(case, "--no-advice")["mean_sq_error"]
    assert exact["paths"] == 256 and sampled["low"] < exact["value"] < sampled["high"]


@pytest.mark.parametrize("flags, cause", [
    (["--quantity", "gap(y)"], "lasts for one step"),
    (["--quantity", "x - x_star"], "must be a scalar"),
    (["--quantity", "gapp(x)"], "gapp"),
    (["--quantity", "gap(x, -1)"], "must not be negative"),
    (["--quantiles", "50"], "below 1"),
    (["--x0", "0,2"], "x0"),
    (["--method", "proximal-point"], "has no prox"),
    (["--method", EXAMPLES / "heavy-ball.json"], "has no prox")])
def test_bad_input_names_its_cause(flags, cause):
    assert cause in refusal("check", EXAMPLES / "box.json", *flags)


def test_a_named_claim_does_not_apply():
    claims = check(EXAMPLES / "box.json", "--claim", "*")["claims"]
    assert {each["verdict"] for each in claims} == {"not-applicable"}
    assert all("regulariser" in each["detail"] for each in claims)


@pytest.mark.parametrize("method, cause", [
    ("adam", "it uses each"), ("clipped-seg", "it uses clip"), ("saga", "it keeps a table"),
    ("proximal-point", "it uses resolvent"), ("counter.json", "it keeps a scalar")])
def test_the_other_tools_refuse_with_the_reason(method, cause):
    save("counter.json", {"format": 1, "start": ["t = 1"],
                          "step": ["t = t + 1", "x = x - gamma / t * F(x)"]})
    certify = ["certify", "--method", method, "--mu", 0.1, "--gamma", 0.1]
    if method == "counter.json":
        assert cause in run(*certify, status=3).stdout
    elif method != "proximal-point":
        assert cause in refusal(*certify)


def test_names_of_strategies_stay_text():
    with open("game.csv", "w", newline="") as file:
        csv.writer(file).writerows([["", HOSTILE, "b"], ["up", 2, 0], ["down", 0, 1]])
    text = run("check", "game.csv", "--payoffs", "--out", "out", status=3).stdout
    assert "up: 0.333333, down: 0.666667" in text and "value is 0.6666666667" in text
    assert "<img" not in Path("out/report.html").read_text()
