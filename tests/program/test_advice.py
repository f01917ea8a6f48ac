"""Advice on data, held to dense NumPy solves."""
import numpy as np
import pytest
from conftest import EXAMPLES, result, run, save


def write_table(rows, features, spread):
    rng = np.random.default_rng(2)
    scales = np.geomspace(1, spread, features)
    a = np.abs(rng.normal(size=(rows, features))) * scales
    y = a @ (1 / scales) + rng.normal(size=rows)
    np.savetxt("data.csv", np.column_stack([a, y]), delimiter=",")
    half = np.eye(features) / 2
    h = a[:, :, None] * a[:, None, :] + half
    matrices = np.block([[np.broadcast_to(half, h.shape), h], [-h, h]])
    return matrices, np.hstack([-y[:, None] * a, 0 * a])


def change_of_moments(matrices, offsets, gamma, alpha=0.25):
    """S-SEG's map of E[v v'] less the identity, for v = (x - x*, 1)."""
    n, d = offsets.shape
    g = np.zeros((n, d + 1, d + 1))
    g[:, :d, :d] = matrices
    g[:, :d, d] = matrices @ np.linalg.solve(matrices.sum(0), -offsets.sum(0)) + offsets
    step = -alpha * gamma * (g - gamma * g @ g)
    one, mean = np.eye(d + 1), step.mean(0)
    return (np.kron(mean, one) + np.kron(one, mean)
            + np.einsum("nij,nkl->ikjl", step, step).reshape((d + 1)**2, -1) / n)


def rate_and_floor(matrices, offsets, gamma):
    d = offsets.shape[1]
    change = change_of_moments(matrices, offsets, gamma)
    linear = [i * (d + 1) + j for i in range(d) for j in range(d)]
    modes = np.linalg.eigvals(change[np.ix_(linear, linear)])
    limit = np.linalg.solve(change[:-1, :-1], -change[:-1, -1])
    return (-(2 * modes.real + abs(modes)**2) / (1 + abs(1 + modes))).min(), limit[::d + 2].sum()


def own_row(output):
    return next(row for row in output["advice"] if row["own"])


def test_unscaled_features_get_every_true_value():
    game = write_table(40, 13, 1000)
    row = own_row(result("check", "data.csv", "--target-column", 14))
    assert (row["true_rate"], row["true_floor"]) == pytest.approx(
        rate_and_floor(*game, row["step"]), rel=1e-5)
    edge = row["stable_step"]
    assert rate_and_floor(*game, 0.9999 * edge)[0] > 0 > rate_and_floor(*game, 1.0001 * edge)[0]


def test_a_rate_far_below_the_rounding_of_one_step():
    matrices, _ = write_table(40, 13, 1000)
    row = own_row(result("check", "data.csv", "--target-column", 14, "--method", "i-seg"))
    slowest = np.linalg.eigvals(matrices.mean(0)).real.min()
    assert row["true_rate"] < 1e-13 and row["true_floor"] > 0 and row["stable_step"] > row["step"]
    assert row["mean_rate"] == pytest.approx(row["step"] * slowest / 4, rel=1e-5)
    assert row["true_rate"] == pytest.approx(2 * row["mean_rate"], rel=1e-3)


def test_a_nearly_bilinear_game_gets_its_values():
    rng = np.random.default_rng(3)
    b = rng.normal(size=(13, 13)) + 0.05 * rng.normal(size=(3, 13, 13))
    matrices = np.block([[0 * b, b], [-b.transpose(0, 2, 1), 0 * b]]) + 1e-6 * np.eye(26)
    offsets = rng.normal(size=(3, 26))
    np.savez("game.npz", matrices=matrices, offsets=offsets)
    row = own_row(result("check", "game.npz"))
    assert (row["true_rate"], row["true_floor"]) == pytest.approx(
        rate_and_floor(matrices, offsets, row["step"]), rel=1e-5)
    assert row["stable_step"] > row["step"]


def test_costly_rows_wait_and_the_cases_own_comes_first():
    write_table(300, 13, 10)
    flags = ["check", "data.csv", "--target-column", 14, "--method", "i-seg", "--steps", 10]
    for row in result(*flags)["advice"]:
        assert (row["true_rate"] is not None) == row["own"]
        assert row["own"] or "--full-advice" in row["reasons"]["true_rate"]
    lines = run(*flags).stdout.splitlines()
    header = next(i for i, line in enumerate(lines) if "stable steps" in line)
    assert lines[header + 1].startswith("i-seg uniform")


def test_a_safe_step_whose_floor_is_above_the_start_says_so():
    for start, warns in ((0.01, True), (100, False)):
        save("case.json", {"game": {"matrices": [[[1]], [[1]]], "offsets": [[1], [-1]]},
                           "x0": [start], "method": "sgda", "gamma": 0.5, "steps": 10})
        last = run("check", "case.json", status=None).stdout.splitlines()[-1]
        assert last.startswith("Use sgda") and ("above the starting error" in last) == warns


def test_so_does_the_step_that_replaces_an_unstable_one():
    # x' = (1 - gamma) x +- gamma is stable up to 2, with the floor gamma / (2 - gamma).
    save("case.json", {"game": {"matrices": [[[1]], [[1]]], "offsets": [[1], [-1]]},
                       "x0": [0.5], "method": "sgda", "gamma": 3, "steps": 10})
    chosen = result("check", "case.json", status=None)["recommendation"]
    assert [chosen["gamma"], chosen["floor"]] == pytest.approx([1, 1], rel=1e-2)
    assert "above the starting error" in run("check", "case.json", status=None).stdout


@pytest.mark.long
@pytest.mark.parametrize("features", [2, 8])
def test_the_recommendation_is_the_fewest_calls_and_is_borne_out(features):
    write_table(12, features, 2)
    data = ["check", "data.csv", "--target-column", features + 1]
    output = result(*data, "--target-error", 1e-4)
    assert {row["method"] for row in output["advice"]} == {
        "alternating-sgda", "eag", "feg", "i-seg", "l-svrgda", "optimistic", "s-seg", "sgda",
        "speg", "vr-seg"}
    use = output["recommendation"]
    assert use["oracle_calls"] == min(row["best"]["oracle_calls"] for row in output["advice"]
                                      if row["best"])

    def error(row, effort, steps):
        return result(*data, "--method", row["method"], "--sampling", row["sampling"]["kind"],
                      "--batch", row["sampling"]["batch"], "--gamma", effort["gamma"], "--alpha",
                      row["alpha"], "--steps", steps, "--no-advice",
                      status=None)["mean_sq_error"]["value"]

    own = own_row(output)
    for row, effort in ((use, use), (own, own["best"])):
        steps = effort["steps"]
        assert error(row, effort, steps) <= 1e-4 < error(row, effort, int(0.999 * steps) - 1)


def test_a_loopless_method_pays_for_its_full_operator_only_when_it_changes():
    text = run("check", EXAMPLES / "game.csv", "--target-error", 1e-6).stdout
    assert text.splitlines()[-1].startswith("Use ")
    rows = result("check", EXAMPLES / "game.csv", "--target-error", 1e-6)["advice"]
    best = next(row["best"] for row in rows if row["method"] == "l-svrgda")
    assert best["oracle_calls"] == pytest.approx(3 * best["steps"] + 2)  # 2 + n p a step, n first


def test_no_step_is_recommended_for_a_game_that_has_none():
    case = save("case.json", {"game": {"matrices": [[[-1]]], "offsets": [[0]]}, "x0": [1],
                              "steps": 5})
    assert result("check", case, "--target-error", 1e-3, status=None)["recommendation"] is None


@pytest.mark.parametrize("batch", [320, 1_000_000])
def test_any_batch_with_replacement_is_exact(batch):
    """F_i(x) = m_i x, so one step multiplies the error by a polynomial in the batch's mean."""
    m, gamma = np.array([1.0, 2, 6]), 0.1
    case = {"game": {"matrices": m[:, None, None].tolist(), "offsets": [[0]] * 3}, "x0": [1],
            "steps": 1, "gamma": gamma, "sampling": {"batch": batch}}
    v, third, fourth = (np.mean((m - 3)**k) for k in (2, 3, 4))
    central = [1, 0, v / batch, third / batch**2, (fourth + 3 * (batch - 1) * v**2) / batch**3]
    mean = np.polynomial.Polynomial([3, 1])
    square = (1 - gamma / 4 * mean * (1 - gamma * mean))**2
    error = result("check", save("case.json", case), status=None)["mean_sq_error"]
    assert error == {"value": pytest.approx(square.coef @ central, rel=1e-13), "engine": "exact"}
