"""audit_update on projected, adaptive and periodic methods, and on code that is right."""
import copy
from types import SimpleNamespace

import numpy as np
import pytest
import update_faults as code
from conftest import BUILD  # noqa: F401
from segcheck import InputError, audit_functional, audit_update


@pytest.mark.parametrize("fault, run, options, cause", code.FAULTS,
                         ids=[each[0] for each in code.FAULTS])
def test_a_fault_fails_with_its_cause(fault, run, options, cause):
    audit = audit_update(run, **options)
    assert not audit and audit.cause.startswith(cause or "")


def steps_of(step):
    def run(oracle, x, gamma, alpha, steps):
        for _ in range(steps):
            x = step(oracle, x, gamma, alpha)
        return x
    return run


def tseng(oracle, x, gamma, _):
    g = oracle(x, oracle.draw())
    y = oracle.prox(x - gamma * g, gamma)
    return oracle.project(y - gamma * (oracle(y, oracle.draw()) - g))


def mirror_prox(step):
    return steps_of(lambda o, x, gamma, _: step(o, x, gamma * o(
        step(o, x, gamma * o(x, o.draw())), o.draw())))


def entropic(_, x, g):
    logarithms = (np.log(x.clip(1e-300)) - g).reshape(2, -1)
    weights = np.exp(logarithms - logarithms.max(axis=1, keepdims=True))
    return (weights / weights.sum(axis=1, keepdims=True)).ravel()


def in_turn(oracle, x, gamma, _):
    i, (u, v) = oracle.draw(), np.split(x, 2)
    u = oracle.project(u - gamma * oracle(x, i)[:64])
    return np.r_[u, oracle.project(v - gamma * oracle(np.r_[u, v], i)[64:])]


@pytest.mark.parametrize("run, options", [
    (code.projected_extragradient(), code.PROJECTED),
    (steps_of(tseng), {"method": "tseng", "regulariser": True}),
    (steps_of(in_turn), {"method": "alternating-sgda", "regulariser": True}),
    (mirror_prox(lambda o, x, g: o.mirror(x, g)), {"method": "mirror-prox", "regulariser": True}),
    (mirror_prox(entropic),
     {"method": "mirror-prox", "regulariser": 2 * [{"kind": "simplex", "size": 64}]}),
    (steps_of(lambda o, x, g, a: (x - g * o(x, o.draw())).clip(-0.1, 0.1)),
     {"method": "sgda", "regulariser": {"kind": "box", "lower": -0.1, "upper": 0.1}}),
    (steps_of(lambda o, x, g, a: o.resolvent(x, g)), {"method": "proximal-point"}),
    *((code.adam(None, kind, dtype), {"method": kind}) for dtype in (np.float32, np.float64)
      for kind in ("adam", "extra-adam", "optimistic-adam")),
    (code.adam(betas=(0.5, 0.9)), {"method": "adam", "parameters": {"beta1": 0.5, "beta2": 0.9}}),
    (code.clipped(1), {"method": "clipped-sgda"}), (code.sam(), {"method": code.SAM}),
    (code.saga(), {"method": "saga"}), (code.lookahead(10), {"method": code.lookahead_method(10)}),
    (steps_of(lambda o, x, g, a: 0.9 * x - g * o(x, o.draw())),
     {"method": {"step": ["i = draw", "x = 0.9 * x - gamma * F(x, i)"]}}),
    (steps_of(lambda o, x, g, a: x - g * copy.deepcopy([o])[0](x, o.draw())), {"method": "sgda"})])
def test_right_code_passes_with_no_note(run, options):
    audit = audit_update(run, **options)
    assert audit and audit.notes == [] and "for 300 steps" in repr(audit), audit


@pytest.mark.parametrize("beta2", [0.998, 0.99999])
def test_a_slow_drift_is_blamed_on_nothing_else(beta2):
    cause = audit_update(code.adam(betas=(0.9, beta2)), "adam").cause
    assert cause.startswith(("it is the method for", "in step", "x")) and len(cause) < 500


def test_a_euclidean_step_is_no_mirror_step():
    euclidean = mirror_prox(lambda oracle, x, g: oracle.project(x - g))
    assert "Euclidean" in audit_update(euclidean, "mirror-prox", regulariser=True).cause


def test_a_run_goes_past_each_switch_twice_unless_it_is_told_not_to():
    stale, options = code.lookahead(400, "stale"), {"parameters": {"period": 400}}
    assert audit_update(code.lookahead(400), "lookahead", **options).steps > 800
    short = audit_update(stale, "lookahead", 500, **options)
    assert short and short.steps == 500 and "steps to pass each" in short.notes[0]
    late = {"step": ["i = draw", "x = x - gamma * (k < 20000 ? 1 : 0.5) * F(x, i)"]}
    assert "give steps" in audit_update(code.descent(), late).notes[0]
    assert not audit_update(code.descent(), late, steps=20_002)


def extragradient_with(sample):
    def step(oracle, x, gamma, alpha):
        operator = sample(oracle)
        return x - alpha * gamma * operator(x - gamma * operator(x))
    return steps_of(step)


def mean_of(size):
    def sample(oracle):
        draws = [oracle.draw() for _ in range(size)]
        return lambda x: sum(oracle(x, i) for i in draws) / size
    return sample


@pytest.mark.parametrize("run, method, note", [
    (extragradient_with(lambda oracle: oracle), "s-seg", "the full operator"),
    (extragradient_with(mean_of(2)), "s-seg", "the mean of 2 draws"),
    (code.descent(stops_below=1e-6), "sgda", "under about 1e-06, as with a stopping tolerance"),
    (code.adam("clips"), "adam", "as with a clip"),
    (code.adam("early", "extra-adam"), "extra-adam", "epsilon is added before"),
    (code.projected_extragradient("update"), "s-seg", "pass regulariser=True"),
    (code.descent(lambda g, k: np.where(abs(g) > 1e4, np.inf, g)), "sgda", "as with an overflow"),
    (code.clipped(1000), "sgda", "over about 1e+03, as with a clip")])
def test_what_is_no_fault_passes_with_a_note_that_require_shows(run, method, note):
    with pytest.warns(UserWarning) as shown:
        audit_update(run, method).require()
    assert [note in str(each.message) for each in shown] == [True]


def test_a_variant_of_a_projected_method_passes_if_it_projects():
    audit = audit_update(code.adam("early", projects=True), "adam", regulariser=True)
    assert audit and "epsilon is added before" in audit.notes[0]


def test_code_that_also_fails_to_project_does_not_differ_only_in_its_start():
    audit = audit_update(code.past_extragradient_from_zero(False), "speg", regulariser=True)
    assert not audit and "differs only" not in audit.cause


@pytest.mark.parametrize("size", [1e-3, 1, 1e3])
@pytest.mark.parametrize("dtype", [np.float32, np.float64])
def test_adam_in_a_box_of_any_size_passes_and_a_slip_in_it_does_not(size, dtype):
    box = {"kind": "box", "lower": -size, "upper": size}
    audit = audit_update(code.adam(dtype=dtype, projects=True), "adam", regulariser=box)
    assert audit and audit.notes == []
    assert not audit_update(code.adam("uncorrected", dtype=dtype, projects=True), "adam",
                            regulariser=box)


@pytest.mark.parametrize("options, part", [
    ({"method": "sgda", "regulariser": {"kind": "ball", "radius": 1000}, "dtype": "float16"},
     "projected"),
    ({"method": "clipped-sgda", "parameters": {"lambda": 1e20}}, "clipped")])
def test_a_pass_names_a_projection_or_a_clip_that_no_run_reached(options, part):
    audit = audit_update(code.descent(), **options)
    assert audit and audit.notes == ["these runs would pass even if the update is not " + part]


def in_8_bits(x):
    fraction, exponent = np.frexp(x)
    return np.ldexp(np.round(256 * fraction) / 256, exponent)


def test_code_in_bfloat16_may_stop_where_f_is_small():
    def run(oracle, x, *settings):
        if np.linalg.norm(oracle(x)) < 1e-6:
            return in_8_bits(x)
        return code.adam()(oracle, x, *settings)
    assert "takes no step" in audit_update(run, "adam", dtype="bfloat16").notes[0]


@pytest.mark.parametrize("dtype, rounded", [("bfloat16", in_8_bits), ("float16", np.float16)])
def test_rounding_does_not_make_linear_code_nonlinear(dtype, rounded):
    doubled = steps_of(lambda o, x, g, _: rounded(x - 2 * g * o(x, o.draw())))
    assert audit_update(doubled, "sgda", dtype=dtype).cause.startswith("x1 is 0.53")
    assert "not linear" in audit_update(code.adam(), "sgda", dtype=dtype).cause


def test_a_value_that_only_the_second_player_lacks_is_named():
    def run(oracle, x, gamma, _, steps):
        for _ in range(steps):
            x = x - gamma * np.r_[oracle(x, oracle.draw())[:64], np.zeros(64)]
        return x
    assert "nan" not in audit_update(run, "alternating-sgda", regulariser=True).cause


def test_a_declared_batch_needs_no_note_and_must_have_its_size():
    assert audit_update(extragradient_with(mean_of(3)), "s-seg", batch=3).notes == []
    assert audit_update(extragradient_with(mean_of(2)), "s-seg", batch=3).cause == (
        "each sample is the mean of 2 draws, expected 3")
    assert not audit_update(extragradient_with(mean_of(2)), "i-seg")


def test_sixteen_bits_pass_once_they_are_declared_and_still_show_a_fault():
    def halved(factor):
        return steps_of(lambda o, x, g, a: (x - factor * g * o(x, o.draw())).astype(np.float16))
    assert 'pass dtype="float16"' in audit_update(halved(1), "sgda").cause
    assert audit_update(halved(1), "sgda", dtype=np.float16)
    assert not audit_update(halved(1.02), "sgda", dtype="float16")


def optimistic_transformation(lr, is_pure=True):
    hidden = {}

    def update(grads, past, params=None):
        past = past if is_pure else hidden or past
        updates = {key: -lr * (2 * grads[key] - past[key]) for key in grads.keys()}
        hidden.update(grads)
        return updates, grads if is_pure else dict.fromkeys(grads, 0)
    return SimpleNamespace(init=lambda params: dict.fromkeys(params.keys(), 0), update=update)


def test_a_functional_optimiser_must_keep_its_memory_in_its_state():
    assert audit_functional(optimistic_transformation, "optimistic").scenarios.resume == "passed"
    impure = audit_functional(lambda lr: optimistic_transformation(lr, False), "optimistic")
    assert not impure and impure.scenarios.plain == "passed" and impure.scenarios.resume == "failed"
    assert not audit_functional(optimistic_transformation, "sgda")


@pytest.mark.parametrize("run, options, cause", [
    (code.descent(), {"steps": 0}, "steps: must be"), (code.descent(), {"batch": 0}, "batch"),
    (code.adam(), {"method": "adam", "parameters": {"betas": (0.5, 0.9)}}, "must be one number"),
    (code.descent(), {"dtype": "int8"}, "none of float64"),
    (code.descent(), {"regulariser": {"kind": "cube"}}, "regulariser.kind"),
    (code.descent(), {"method": code.SAM, "regulariser": True}, "has no prox"),
    (lambda oracle, *_: copy.deepcopy(oracle), {}, "the last iterate: expected real numbers"),
    (lambda oracle, x, *_: oracle.project(x[:3]), {"regulariser": {"kind": "ball", "radius": 1}},
     "needs all 128")])
def test_bad_input_raises_with_its_cause(run, options, cause):
    with pytest.raises(InputError, match=cause):
        audit_update(run, **options)
