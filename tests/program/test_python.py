"""The package, as it is put together in the build folder."""
import os
import pickle
import re
import runpy
import traceback
from pathlib import Path

import numpy as np
import pytest
import segcheck
from conftest import EXAMPLES, HOSTILE, ROOT, example, result

SOLVE = runpy.run_path(EXAMPLES / "numpy_solver.py")["solve"]


def test_check_takes_arrays_and_gives_the_commands_result():
    case = example("case.json")
    case["game"] = {key: np.array(value) for key, value in case["game"].items()}
    report = segcheck.check(case, target_error=1e-2)
    assert report.to_dict() == result("check", EXAMPLES / "case.json", "--target-error", 1e-2)
    assert report and report.claims[0].id == report["claims"][0]["id"] and "advice" in dir(report)
    assert "E|x^K - x*|^2" in repr(report) and "&lt;svg" in report._repr_html_()
    assert list(Path().iterdir()) == []
    assert pickle.loads(pickle.dumps(report)).mean_sq_error == report.mean_sq_error


def test_the_other_commands():
    assert segcheck.verify(claim=["lemma-E.2"], cases=5, search=0).claims[0].proof == "proved"
    assert segcheck.certify("sgda", mu=0.5, gamma="1/5").guarantee.best_rate > 0.159
    assert not segcheck.certify("l-svrgda", 0.5, 5, parameters={"n": 10})
    own = {"note": HOSTILE, "step": ["x = x - gamma * F(x)"]}
    assert segcheck.methods(own).methods[0].note == HOSTILE
    assert len(segcheck.methods().methods) == 21
    assert "<img" not in segcheck.methods(own)._repr_html_()
    assert "proof.tex" in segcheck.prove(example("published/sgda.json"), search=0).files
    refuted = segcheck.falsify(example("draft.json"))
    refuted.save("saved")
    assert refuted.status == segcheck.check("saved/counterexample.json").status == 1


@pytest.mark.parametrize("call, cause", [
    (lambda: segcheck.check({"game": {"matrices": np.zeros((1, 1, 1)), "offsets": [[1]]},
                             "x0": [1], "steps": 1}), "^case.json: .*no solution"),
    (lambda: segcheck.check(example("case.json", x0=np.array([1j, 2]))), "complex"),
    (lambda: segcheck.check(example("case.json", x0=[float("nan")])), "case.json"),
    (lambda: segcheck.check("missing.json"), "missing.json"),
    (lambda: segcheck.check(np.eye(2)), 'not ndarray; give it as {"payoffs"'),
    (lambda: segcheck.verify(casez=3), "casez"),
    (lambda: segcheck.audit(lambda request: None), "real numbers"),
    (lambda: segcheck.audit(SOLVE, method="s-sag"), "s-seg"),
    (lambda: segcheck.audit_update(lambda oracle, x, *_: oracle(x[:3])), "3 entries"),
    (lambda: segcheck.audit_update(lambda oracle, x, *_: oracle(x, 7)), "draw"),
    (lambda: segcheck.audit_sampler([], n=5), "none"),
    (lambda: segcheck.audit_sampler([[0.5]], n=5), "whole numbers"),
    (lambda: segcheck.audit_sampler([[0]], n=5, sampling="importance"), "probabilities")])
def test_bad_input_raises_with_its_cause(call, cause):
    with pytest.raises(segcheck.InputError, match=cause):
        call()


@pytest.mark.parametrize("audit", [segcheck.audit, segcheck.audit_update])
def test_a_users_exception_keeps_its_traceback(audit):
    def my_code(*_):
        raise ZeroDivisionError("mine")

    with pytest.raises(ZeroDivisionError, match="mine") as caught:
        audit(my_code)
    assert traceback.extract_tb(caught.tb)[-1].name == "my_code"


def test_numpy_has_the_version_that_this_run_is_for():
    assert np.__version__.startswith(os.environ.get("SEGCHECK_NUMPY", ""))


def test_the_readmes_example_passes():
    exec(re.findall(r"```python\n(.*?)```", (ROOT / "README.md").read_text(), re.S)[0], {})


@pytest.mark.parametrize("laid_out", [
    np.asfortranarray, lambda array: np.repeat(array, 2, axis=-1)[..., ::2],
    lambda array: array[::-1].copy()[::-1], lambda array: array.astype(">f8")])
def test_an_array_is_read_in_any_layout(laid_out):
    def run(oracle, x, gamma, _, steps):
        assert x.dtype == np.float64 and x.flags.writeable and len(set(x)) == len(x)
        x = x.reshape(8, -1)
        for _ in range(steps):
            x = x - gamma * oracle(laid_out(x), oracle.draw())
        return laid_out(x)

    segcheck.audit_update(run, "sgda").require()
    segcheck.audit(lambda request: laid_out(np.array(SOLVE(request))), budget=20_000).require()


def test_a_numpy_scalar_is_taken_as_pythons_own():
    options = {"gamma": np.float32(0.01), "steps": np.uint8(200), "no_advice": np.True_,
               "all": np.False_, "target_error": None}
    own = {name: value if value is None else value.item() for name, value in options.items()}
    case = example("case.json")
    assert segcheck.check(case, **options).to_dict() == segcheck.check(case, **own).to_dict()
    segcheck.audit_sampler(epochs(1200, 200, range(20)), np.int16(1200), "reshuffle",
                           np.uint8(200), ranks=np.uint8(2)).require()
    with pytest.raises(segcheck.InputError, match="^n: -1 is not"):
        segcheck.audit_sampler([[0]], np.int64(-1))


def test_a_failed_audit_reads_whole_in_a_test():
    assert segcheck.audit(SOLVE, sampling="nice", batch=2, budget=20_000).cause is None
    failed = segcheck.audit(lambda request: SOLVE(request | {"alpha": 1}), budget=20_000)
    assert not failed and failed.to_dict()["passed"] is False
    with pytest.raises(AssertionError, match="(?s)^matches S-SEG with equal steps.*received"):
        failed.require()


def by_steps(step, dtype=np.float64):
    """`step(oracle, x, gamma, alpha, memory)` makes the next iterate."""
    def run(oracle, x, gamma, alpha, steps):
        x, memory = x.astype(dtype), {}
        for _ in range(steps):
            x = step(oracle, x, gamma, alpha, memory).astype(dtype)
        return x
    return run


def extragradient(oracle, x, gamma, alpha, _):
    i = oracle.draw()
    return x - alpha * gamma * oracle(x - gamma * oracle(x, i), i)


def fresh_update(oracle, x, gamma, alpha, _):
    later, first = oracle.draw(), oracle.draw()
    oracle(x)  # as for a log
    return x - alpha * gamma * oracle(x - gamma * oracle(x, first), later)


def optimistic(oracle, x, gamma, alpha, memory):
    g = oracle(x, oracle.draw())
    past, memory["g"] = memory.get("g", 0), g
    return x - (alpha + 1) * gamma * g + gamma * past


def variance_reduced(probability):
    generator = np.random.default_rng(0)

    def step(oracle, x, gamma, _, memory):
        w, i = memory.setdefault("w", x), oracle.draw()
        if generator.random() < probability:
            memory["w"] = x
        return x - gamma * (oracle(x, i) - oracle(w, i) + oracle(w))
    return step


def alternating(oracle, x, gamma, *_):
    i, first = oracle.draw(), np.arange(len(x)) < oracle.players[0]
    x = x - gamma * first * oracle(x, i)
    return x - gamma * ~first * oracle(x, i)


@pytest.mark.parametrize("dtype", [np.float32, np.float64])
@pytest.mark.parametrize("name, step", [
    ("s-seg", extragradient), ("i-seg", fresh_update), ("optimistic", optimistic),
    ("l-svrgda", variance_reduced(0.25)), ("alternating-sgda", alternating)])
def test_an_update_passes_as_itself_and_is_identified_as_another(name, step, dtype):
    own = segcheck.audit_update(by_steps(step, dtype), name)
    assert own.passed and own.cause is None and own.identified == name
    other = segcheck.audit_update(by_steps(step, dtype), "speg")
    assert not other.passed and other.identified == name and f"exactly {name}" in other.cause


@pytest.mark.parametrize("step, method, cause", [
    (fresh_update, "s-seg", "expected sample"),
    (extragradient, "i-seg", "g1 is taken with sample 0, expected a fresh sample"),
    (lambda o, x, g, a, m: extragradient(o, x, g, 1, m), "s-seg", "s-seg with alpha = 1"),
    (lambda o, x, g, a, m: extragradient(o, x, g, 0.25, m), "s-seg", "with alpha = 0.25"),
    (lambda o, x, g, a, m: extragradient(o, x, -g, -a, m), "s-seg",
     "g1 is taken at x0 + gamma g0, expected x0 - gamma g0"),
    (lambda o, x, g, a, m: extragradient(o, x, g, 1.0001 * a, m), "s-seg", "0.25002 gamma g1"),
    (lambda o, x, g, a, m: x, "sgda", "is never asked for at x0"),
    (lambda o, x, g, a, m: x - g * np.sign(o(x, o.draw())), "sgda", "not linear"),
    (lambda o, x, g, a, m: x - g * np.clip(o(x, o.draw()), -0.1, 0.1), "sgda", "not linear"),
    (lambda o, x, g, a, m: x - g * (v := o(x, o.draw())) / max(1, np.linalg.norm(v)), "sgda",
     "not linear"),
    (lambda o, x, g, a, m: x * np.nan, "sgda", "NaN"),
    (lambda o, x, g, a, m: variance_reduced(o.coin(0.26))(o, x, g, a, m), "l-svrgda", "for 0.26"),
    (lambda o, x, g, a, m: (1 - 5e-6) * extragradient(o, x, g, a, m), "s-seg", "0.999995 x0"),
    (variance_reduced(0), "l-svrgda", "wrong probability"),
    (variance_reduced(0.5), "l-svrgda", "wrong probability")])
def test_a_faulty_update_has_its_cause(step, method, cause):
    assert cause in segcheck.audit_update(by_steps(step), method).cause


def test_a_call_of_weight_zero_may_be_left_out():
    def run(oracle, x0, gamma, _, steps):
        x = x0
        for k in range(steps):
            u = x + (x0 - x) / (k + 1)
            y = u - gamma * k / (k + 1) * oracle(x, oracle.draw()) if k else u
            x = u - gamma * oracle(y, oracle.draw())
        return x

    segcheck.audit_update(run, "feg").require()


def independent(n, batch, seed=0, replace=True, **options):
    generator = np.random.default_rng(seed)
    while True:
        yield generator.choice(n, batch, replace, **options)


def epochs(n, batch, seeds):
    for seed in seeds:
        order = np.arange(n) if seed is None else np.random.default_rng(seed).permutation(n)
        yield from np.split(order, range(batch, n, batch))


def restarted(n, batch):
    while True:
        yield from (each for each, _ in zip(independent(n, batch), range(n // batch)))


def regrouped(n, batch):
    *full, short = epochs(n, batch, [1])
    for seed in range(4):
        yield from (*np.random.default_rng(seed).permutation(full), short)


def twice(batches):
    return (each for batch in batches for each in (batch, batch))


@pytest.mark.parametrize("n, batch", [(1, 1), (2, 2), (7, 3), (391, 1), (1_000_000, 1024)])
def test_a_correct_stream_passes(n, batch):
    many = 1000 if n < 1000 else 4
    for kind, stream in {"uniform": independent(n, batch),
                         "nice": independent(n, batch, replace=False),
                         "reshuffle": epochs(n, batch, range(many)),
                         "shuffle-once": epochs(n, batch, [5] * many),
                         "cyclic": epochs(n, batch, [None] * many)}.items():
        short = (each for each, _ in zip(stream, range(4000)))
        segcheck.audit_sampler(short, n, kind, batch).require()


@pytest.mark.parametrize("n, batch", [(1000, 32), (1_000_000, 1024)])
@pytest.mark.parametrize("kind, stream, cause", [
    ("uniform", lambda n, b: independent(n - n % b, b), "a tail is never drawn"),
    ("uniform", lambda n, b: (each + 1 for each in independent(n, b, p=None)), "outside 0 to"),
    ("uniform", lambda n, b: independent(n, b // 2), "members, expected"),
    ("uniform", lambda n, b: independent(n, b, replace=False), "without replacement"),
    ("uniform", restarted, "a seed is reset each epoch"),
    ("uniform", lambda n, b: twice(independent(n, b)), "share a seed"),
    ("uniform", lambda n, b: (each // 2 * 2 + (each + 2 >= n) for each in independent(n, b)),
     "too rarely or never"),
    ("nice", independent, "with replacement"),
    ("nice", lambda n, b: epochs(n, b, range(300)), "by epochs"),
    ("nice", lambda n, b: epochs(n, b, [1] * 300), "permutation is reused"),
    ("reshuffle", lambda n, b: epochs(n, b, [1] * 4), "permutation is reused"),
    ("reshuffle", lambda n, b: epochs(n, b, [None] * 4), "never shuffled"),
    ("reshuffle", lambda n, b: twice(epochs(n, b, range(4))), "share a seed"),
    ("reshuffle", regrouped, "same batches"),
    ("nice", lambda n, b: ((each[0] + np.arange(b)) % n for each in independent(n, 1)), "slice"),
    ("reshuffle", independent, "with replacement"),
    ("shuffle-once", lambda n, b: epochs(n, b, range(4)), "fresh permutation"),
    ("cyclic", lambda n, b: epochs(n - n % b, b, [None] * 4), "a tail is never drawn"),
    ("cyclic", lambda n, b: epochs(n, b, range(4)), "are shuffled")])
def test_a_faulty_stream_has_its_cause(n, batch, kind, stream, cause):
    assert cause in segcheck.audit_sampler(stream(n, batch), n, kind, batch).cause


def test_wrong_weights():
    weights = np.linspace(1, 2, 500)

    def audit(p):
        return segcheck.audit_sampler(independent(500, 64, p=p / p.sum()), 500, "importance", 64,
                                      probabilities=weights)

    assert audit(weights)
    assert "look uniform" in audit(weights**0).cause and "wrong" in audit(weights**1.3).cause


def test_an_update_that_reads_a_games_constant_is_audited_at_the_value_given():
    method = {"step": ["i = draw", "x = x - gamma / L * F(x, i)"]}

    def halved(oracle, x, gamma, alpha, steps):
        for _ in range(steps):
            x = x - gamma / 2 * oracle(x, oracle.draw())
        return x

    with pytest.raises(segcheck.InputError, match="reads L, and this audit has no game"):
        segcheck.audit_update(halved, method=method)
    assert segcheck.audit_update(halved, method=method, parameters={"L": 2})
    assert not segcheck.audit_update(halved, method=method, parameters={"L": 3})
