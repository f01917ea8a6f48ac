"""Methods as files, and samplings by epoch."""
import itertools
import json
from pathlib import Path

import numpy as np
import pytest
from conftest import (EXAMPLES, HOSTILE, ROOT, claim, example, load, refusal, result, run, save)

NO_CLAIM = 3
REFERENCE = [json.loads(line)
             for line in (ROOT / "tests/data/methods.jsonl").read_text().splitlines()]
SGDA = ["i = draw", "x = x - gamma * F(x, i)"]
HEAVY_BALL = load(EXAMPLES / "heavy-ball.json")


def game_of(n, dimension=2, seed=0):
    random = np.random.default_rng(seed)
    matrices = np.eye(dimension) + 0.4 * random.normal(size=(n, dimension, dimension))
    return {"matrices": matrices.tolist(), "offsets": random.normal(size=(n, dimension)).tolist()}


def case_of(method, n=4, **more):
    return {"game": game_of(n), "x0": [1, -2], "method": method, "steps": 12} | more


def checked(case, *flags, status=NO_CLAIM):
    return result("check", save("case.json", case), *flags, status=status)


def error_of(case, *flags, **options):
    return checked(case, "--no-advice", *flags, **options)["mean_sq_error"]["value"]


def method_file(**keys):
    """Line 2 of the file is the first key, and a list's entries follow one to a line."""
    Path("mine.json").write_text(json.dumps(keys, indent=2))
    return "mine.json"


@pytest.mark.parametrize("line", REFERENCE, ids=range(len(REFERENCE)))
def test_reference_values(line):
    """A separate NumPy program computed them by listing every outcome of a step."""
    done = run("check", save("case.json", line["case"]), "--json", "--no-advice", status=None)
    output = json.loads(done.stdout)
    for key in ("mean_sq_error", "mean_sq_residual"):
        assert output[key] == {"value": pytest.approx(line[key], rel=1e-9), "engine": "exact"}
    for name, value in line.get("constants", {}).items():
        assert output["constants"][name] == pytest.approx(value, rel=1e-9), name
    assert "advice" not in output


def test_the_list_gives_each_file_with_its_rule():
    listed = {each["name"]: each for each in result("methods")["methods"]}
    files = {path.stem: load(path) for path in (ROOT / "methods").glob("*.json")}
    assert listed.keys() == files.keys()
    text = run("methods").stdout
    for name, method in files.items():
        assert listed[name]["step"] == method["step"]
        assert f"{name}: {method['note']}" in text and method["step"][-1] in text


@pytest.mark.parametrize("name", sorted(path.stem for path in (ROOT / "methods").glob("*.json")))
@pytest.mark.parametrize("sampling", ["importance", "reshuffle"])
def test_monte_carlo_brackets_the_exact_values_under_noise(name, sampling):
    case = case_of(name, sampling={"kind": sampling, "batch": 2}, gamma=0.2)
    case["game"] |= {"players": [1, 1], "noise": {"sigma2": 0.5, "delta": 0.2}}
    # Oracle noise has no list of paths, so these have the noise of their draws alone.
    if name == "saga" or "adam" in name or "clipped" in name:
        del case["game"]["noise"]
        case["steps"] = 2
    exact, sampled = (checked(case, "--no-advice", "--engine", engine, "--runs", 20000, status=None)
                      for engine in ("exact", "monte-carlo"))
    for key in ("mean_sq_error", "mean_sq_residual"):
        assert sampled[key]["low"] <= exact[key]["value"] <= sampled[key]["high"]
        assert sampled[key]["high"] < 1.5 * sampled[key]["low"]


def test_a_method_is_the_same_by_name_by_path_and_inline():
    Path("folder").mkdir()
    save("folder/ball.json", HEAVY_BALL)
    inline = error_of(case_of(HEAVY_BALL))
    save("folder/case.json", case_of("ball.json"))
    save("folder/other.json", case_of("speg"))
    for arguments in (["folder/case.json"], ["folder/other.json", "--method", "folder/ball.json"]):
        output = result("check", *arguments, status=NO_CLAIM)
        assert (output["method"], output["rule"]) == ("ball.json", HEAVY_BALL)
        assert output["mean_sq_error"]["value"] == inline
    assert error_of(case_of(HEAVY_BALL), "--parameter", "beta=0") == pytest.approx(
        error_of(case_of("SGDA")), rel=1e-12)
    assert error_of(case_of("sgda")) != pytest.approx(inline, rel=1e-3)


def test_a_copy_of_s_seg_gets_the_papers_claims():
    output = checked(example("case.json", method=load(ROOT / "methods/s-seg.json")), status=0)
    assert claim(output, "theorem-3.1")["verdict"] == "holds"


@pytest.mark.parametrize("changes, reason", [
    ({"method": "sgda"}, "s-seg"), ({"sampling": "reshuffle"}, "depend on each other"),
    ({"gamma": "0.01 / (k + 1)"}, "formula in k")])
def test_a_claim_that_does_not_cover_the_case_is_not_applicable(changes, reason):
    output = checked(example("case.json", **changes), "--claim", "theorem-3.1")
    assert claim(output, "theorem-3.1")["verdict"] == "not-applicable"
    assert reason in claim(output, "theorem-3.1")["detail"].lower()
    assert output["mean_sq_error"]["value"] > 0


def test_the_result_says_which_step_was_taken():
    default = checked(case_of("s-seg"), status=None)["constants"]["gamma"]
    own = {"gamma": "1 / (q * L)", "parameters": {"q": 5}, "step": SGDA}
    for case, source, gamma in [(case_of("sgda"), "default", lambda c: default),
                                (case_of(own), "method", lambda c: 1 / (5 * c["L"])),
                                (case_of(own, parameters={"q": "2 * n"}), "method",
                                 lambda c: 1 / (8 * c["L"])),
                                (case_of(own, gamma="1 / ell"), "case", lambda c: 1 / c["ell"])]:
        output = checked(case, "--no-advice")
        assert output["gamma_source"] == source
        assert output["constants"]["gamma"] == pytest.approx(gamma(output["constants"]))


def test_a_step_that_is_a_formula_in_k():
    case = case_of("sgda", n=1, gamma="0.5 / (k + 1)")
    matrix, offset = (np.array(case["game"][key][0]) for key in ("matrices", "offsets"))
    error = case["x0"] + np.linalg.solve(matrix, offset)
    for k in range(12):
        error -= 0.5 / (k + 1) * matrix @ error
    assert error_of(case) == pytest.approx(error @ error, rel=1e-12)


def test_a_constant_with_no_value_is_null():
    case = case_of("feg") | {"game": {"matrices": [[[0, 2], [-2, 0]]], "offsets": [[0, 0]]}}
    constants = checked(case)["constants"]
    assert (constants["ell"], constants["s_min"], constants["minty"]) == (None, 2, 0)


def epoch_maps(case, gamma):
    """SGDA's map of (x - x*, 1) over one epoch, for each order."""
    matrices, offsets = (np.array(case["game"][key]) for key in ("matrices", "offsets"))
    solution = -np.linalg.solve(matrices.mean(0), offsets.mean(0))
    steps = [np.eye(3) - gamma * np.block([[m, (m @ solution + q)[:, None]], [np.zeros((1, 3))]])
             for m, q in zip(matrices, offsets)]
    return [np.linalg.multi_dot(order) for order in itertools.permutations(steps)]


def test_rate_floor_and_stable_step_by_the_epoch():
    case = case_of("sgda", sampling="reshuffle", gamma=0.1)
    row = checked(case)["advice"][0]

    def growth(gamma):
        return max(abs(np.linalg.eigvals(np.mean(
            [np.kron(each[:2, :2], each[:2, :2]) for each in epoch_maps(case, gamma)], axis=0))))

    lifted = np.mean([np.kron(each, each) for each in epoch_maps(case, 0.1)], axis=0)
    limit = np.linalg.matrix_power(lifted, 10000)[:, -1].reshape(3, 3)
    assert (row["method"], row["by_epoch"], row["step"]) == ("sgda", True, 0.1)
    assert row["true_rate"] == pytest.approx(1 - growth(0.1), rel=1e-8)
    assert row["true_floor"] == pytest.approx(limit[0, 0] + limit[1, 1], rel=1e-8)
    assert growth(0.999 * row["stable_step"]) < 1 < growth(1.001 * row["stable_step"])


def test_a_method_that_changes_with_k_has_no_rate_and_says_why():
    row = checked(case_of("eag"))["advice"][0]
    assert row["true_rate"] is None and " k" in row["reasons"]["true_rate"]


def test_a_method_that_never_forgets_its_start_is_not_called_unstable():
    recursive = {"start": ["g = F(x)"],
                 "step": ["y = x - gamma * g", "i = draw", "g = g + F(y, i) - F(x, i)", "x = y"]}
    assert "neither grows nor decays" in checked(case_of(recursive))["advice"][0]["note"]
    assert "not stable" in checked(case_of("sgda", gamma=50))["advice"][0]["reasons"]["true_rate"]


def test_the_stable_steps_end_where_the_method_stops_being_defined():
    output = checked(case_of({"step": ["c = coin(5 * gamma)", "x = x - c * gamma * F(x)"]}))
    row = output["advice"][0]
    assert row["stable_step"] == pytest.approx(0.2) and row["true_rate"] > 0


def test_a_branch_that_is_not_taken_need_not_be_finite():
    assert error_of(case_of({"step": ["x = k == 0 ? x : x - gamma / k * F(x)"]})) == pytest.approx(
        error_of(case_of({"step": ["x = x - (k == 0 ? 0 : gamma / k) * F(x)"]})))


def test_reshuffling_is_exact_at_twelve_components_and_sampled_at_forty():
    case = case_of("s-seg", n=12, sampling="reshuffle", steps=30, gamma=0.2)
    exact = checked(case, "--no-advice", status=None)["mean_sq_error"]
    sampled = checked(case, "--no-advice", "--engine", "monte-carlo", "--runs", 50000,
                      status=None)["mean_sq_error"]
    assert exact["engine"] == "exact" and sampled["low"] <= exact["value"] <= sampled["high"]
    large = case | {"game": game_of(40)}
    assert checked(large, status=None)["mean_sq_error"]["engine"] == "monte-carlo"
    assert "too many" in refusal("check", "case.json", "--engine", "exact")


@pytest.mark.parametrize("step, line, marked, cause", [
    (["i = draw", "x = x - gama * F(x, i)"], 4, "gama", 'did you mean "gamma"'),
    (["i = draw", "x = x - gamma * F(z, i)"], 4, "z,", 'unknown name "z"'),
    (["x = x - gamma * F(x, i)"], 3, "i)", "i = draw"),
    (["g = F(x)", "x = x - g * g"], 4, "* g", "product of two vectors"),
    (["g = F(x)", "x = x - g / sqrt(g)"], 4, "sqrt", "not vectors"),
    (["x = x - gamma * g", "g = F(x)"], 3, 'g"', "used before it is set"),
    (["c = coin(1.5)", "x = x - c * gamma * F(x)"], 3, "1.5", "from 0 to 1"),
    (["c = coin(k)", "x = x - c * gamma * F(x)"], 3, "k)", "at k = 2"),
    (["y = 0.9 * x", "x = y - gamma * F(x)"], 3, "* x", "origin"),
    (["g = F(x)", "x = x - gamma * F(g)"], 4, "F(g", "origin"),
    (["gamma = 2", "x = x - gamma * F(x)"], 3, "gamma", "cannot be assigned"),
    (["i = drew", "x = x - gamma * F(x, i)"], 3, "drew", 'did you mean "draw"'),
    (["y = X", "x = x - gamma * F(y)"], 3, "X", 'unknown name "X"'),
    (["i = draw", "x = x - gamma * f(x, i) - F(x)"], 4, "f(", 'did you mean "F"'),
    (["x -= gamma * F(x)"], 3, "-=", "expected a name"),
    (["x = x - gamma * F(x) / (k - 3)"], 3, "- 3", "at k = 3"),
    ([f"i{j} = draw" for j in range(7)] + SGDA, 9, "draw", "limit of 6 draws"),
    (["x = x - F(x)"] + ["y = x"] * 100_000, 35, "y", "limit of 32 lines"),
], ids=range(18))
def test_a_wrong_file_gets_its_line_column_and_cause(step, line, marked, cause):
    message = refusal("check", save("case.json", case_of(method_file(step=step))))
    column = Path("mine.json").read_text().splitlines()[line - 1].index(marked) + 1
    assert f"mine.json: step[{line - 3}], line {line}, column {column}: " in message
    assert cause in message


@pytest.mark.parametrize("method, cause", [
    ({"step": SGDA, "regulariser": "set"}, "the keys at this level are"),
    ({"steps": SGDA}, 'did you mean "step"'), ({"step": []}, "at least one line"),
    ({"format": 99, "step": SGDA}, "later release"), ("sgd", 'did you mean "sgda"'),
    ("missing.json", "cannot be read"), ("alternating-sgda", "game.players"),
    ({"start": [f"w{j} = x" for j in range(7)], "step": SGDA}, "limit of 6 memory"),
    ({"parameters": {"p": "q", "q": 1}, "step": SGDA}, 'unknown name "q"'),
    ({"parameters": {"p": "gamma * mu"}, "step": SGDA}, "evaluated first"),
    ({"start": ["w = x0"], "step": ["x = w - gamma * F(x)"]}, 'unknown name "x0"'),
    ({"start": ["m = 0"], "step": ["m = m / 2 + F(x)", "x = x - gamma * m"]}, "x - x"),
    ({"step": ["y = x - gamma * F(x)"]}, "never changes x")])
def test_other_wrong_methods_are_refused(method, cause):
    assert cause in refusal("check", save("case.json", case_of(method)))


def test_the_report_sets_the_rule_and_keeps_a_note_as_text():
    run("check", save("case.json", case_of(HEAVY_BALL | {"note": HOSTILE})), "--out", "out",
        status=NO_CLAIM)
    page = Path("out/report.html").read_text()
    assert "<mi>β</mi>" in page and "<img" not in page and "&lt;img" in page
    assert load("out/results.json")["rule"]["step"] == HEAVY_BALL["step"]
