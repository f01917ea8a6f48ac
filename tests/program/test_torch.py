import itertools
import os
import runpy
import sys
from pathlib import Path

import optimiser_faults
import pytest
import segcheck
import torch
from conftest import EXAMPLES, result
from segcheck.torch import audit_optimizer
from torch.utils import data
from update_faults import SAM

SOLVER = EXAMPLES / "torch_solver.py"


@pytest.mark.parametrize("flags", [
    ["--method", "s-seg"], ["--method", "i-seg", "--batch", 2, "--schedule", "decreasing"]])
def test_the_torch_example_passes(flags):
    assert result("audit", *flags, "--", sys.executable, SOLVER)["verdict"] == "passed"


def test_it_fails_if_the_second_player_descends():
    Path("faulty.py").write_text(SOLVER.read_text().replace("v + gamma * dv", "v - gamma * dv"))
    output = result("audit", "--method", "s-seg", "--", sys.executable, "faulty.py", status=1)
    assert output["failure"]["check"] == "fixed-run"


@pytest.fixture
def extra_sgd():
    return runpy.run_path(EXAMPLES / "extra_sgd.py")["ExtraSGD"]


class WithClosure(torch.optim.Optimizer):
    def __init__(self, params, lr, alpha):
        super().__init__(params, {"lr": lr, "alpha": alpha})

    @torch.no_grad()
    def step(self, closure):
        before = [(group, p, p.clone()) for group in self.param_groups for p in group["params"]
                  if p.requires_grad]
        for is_update in (False, True):
            closure()
            for group, p, start in before:
                p.copy_(start - group["lr"] * (group["alpha"] if is_update else 1) * p.grad)


@pytest.mark.filterwarnings("error")
def test_each_style_of_optimiser_passes(extra_sgd):
    def pair(first, second, lr):
        return extra_sgd(first, lr), extra_sgd(second, lr)

    for make in (extra_sgd, WithClosure, pair):
        assert audit_optimizer(make, "s-seg") and audit_optimizer(make, "i-seg")
    assert audit_optimizer(lambda first, second, lr: [
        torch.optim.SGD(first, lr), torch.optim.SGD(second, lr, maximize=True)], "sgda")


def test_a_faulty_optimiser_has_its_cause(extra_sgd):
    assert audit_optimizer(torch.optim.SGD).identified == "sgda"
    assert "not linear" in audit_optimizer(torch.optim.Adam, "sgda").cause
    assert "0.9625 x0" in audit_optimizer(
        lambda params, lr: torch.optim.SGD(params, lr, weight_decay=0.1), "sgda").cause
    assert "x0 - 2 gamma g0 for the second" in audit_optimizer(
        lambda first, second, lr: (extra_sgd(first, lr), extra_sgd(second, 2 * lr))).cause


@pytest.mark.parametrize("n, batch", [(10, 4), (1000, 1), (1_000_000, 1024)])
def test_pytorchs_samplers_pass_as_what_they_are_and_as_nothing_else(n, batch):
    torch.manual_seed(0)
    weights = 1 + torch.arange(n) % 3
    samplers = {"reshuffle": data.RandomSampler(range(n)),
                "cyclic": data.SequentialSampler(range(n)),
                "uniform": data.RandomSampler(range(n), replacement=True),
                "importance": data.WeightedRandomSampler(weights, n)}
    for own, sampler in samplers.items():
        for kind in samplers if n < 1e6 else [own]:
            found = segcheck.audit_sampler(data.BatchSampler(sampler, batch, False), n, kind, batch,
                                           probabilities=weights if kind == "importance" else None)
            assert found.passed == (kind == own), f"{own} as {kind}: {found}"


def test_a_loader_that_forgets_set_epoch_or_drops_its_last_batch():
    sampler = data.DistributedSampler(range(500), num_replicas=1, rank=0)
    assert "set_epoch" in segcheck.audit_sampler(sampler, 500, "reshuffle", 32).cause
    loader = data.DataLoader(data.TensorDataset(torch.arange(500)), 32, True, drop_last=True)
    assert "drop_last" in segcheck.audit_sampler(loader, 500, "reshuffle", 32).cause
    assert segcheck.audit_sampler(loader, 500, "reshuffle", 32, drop_last=True)


@pytest.mark.parametrize("n, ranks, batch", [(1001, 4, 1), (50_000, 8, 128)])
def test_distributed_ranks_are_one_epoch_unless_they_share_their_place(n, ranks, batch):
    def in_turn(places):
        samplers = [data.DistributedSampler(range(n), ranks, rank) for rank in places]
        for epoch in range(5):
            for sampler in samplers:
                sampler.set_epoch(epoch)
            for parts in zip(*(data.BatchSampler(each, batch, False) for each in samplers)):
                yield from parts

    segcheck.audit_sampler(in_turn(range(ranks)), n, "reshuffle", batch, ranks=ranks).require()
    assert "share a seed" in segcheck.audit_sampler(in_turn([0] * ranks), n, "reshuffle", batch,
                                                    ranks=ranks).cause


def test_torch_has_the_version_that_this_run_is_for():
    assert torch.__version__.startswith(os.environ.get("SEGCHECK_TORCH", ""))


@pytest.mark.parametrize("make, method, options", [
    (torch.optim.SGD, "sgda", {}), (torch.optim.Adam, "adam", {}),
    (torch.optim.Adam, "adam", {"dtype": torch.float32}),
    (torch.optim.SGD, "sgda", {"dtype": torch.bfloat16}),
    (torch.optim.Adam, "adam", {"dtype": "bfloat16"}),
    (torch.optim.SGD, {"step": ["x = x - gamma * F(x)"]}, {}),
    (lambda params, lr: torch.optim.SGD(params, lr, momentum=0.3),
     {"start": ["m = x - x"], "step": ["i = draw", "m = 0.3 * m + F(x, i)", "x = x - gamma * m"]},
     {}),
    (optimiser_faults.extragradient(), "s-seg", {})])
@pytest.mark.filterwarnings("error")
def test_a_right_optimiser_passes_in_every_scenario(make, method, options):
    audit = audit_optimizer(make, method, **options)
    audit.require()
    assert len(audit.scenarios) == 9 and set(audit.scenarios.values()) == {"passed"}


@pytest.mark.parametrize("fault, make, method, scenario, cause", optimiser_faults.FAULTS,
                         ids=[each[0] for each in optimiser_faults.FAULTS])
def test_a_fault_fails_in_its_scenario(fault, make, method, scenario, cause):
    audit = audit_optimizer(make, method)
    assert not audit and audit.scenarios[scenario] == "failed" and cause in audit.cause
    failed = [name for name, outcome in audit.scenarios.items() if outcome == "failed"]
    assert scenario == "plain" or audit_optimizer(make, method, skip=failed)


def test_sixteen_bits_still_show_adams_slips():
    assert "beta2" in audit_optimizer(lambda params, lr: torch.optim.Adam(params, lr, (0.9, 0.9)),
                                      "adam", dtype="bfloat16").cause


class OneGroup(torch.optim.SGD):
    def __init__(self, params, lr):
        super().__init__(params, lr)
        if len(self.param_groups) > 1:
            raise NotImplementedError("one group only")


@pytest.mark.parametrize("make, method, scenario", [
    (OneGroup, "sgda", "groups"),
    (optimiser_faults.extragradient("cannot load"), "s-seg", "resume")])
def test_an_exception_outside_the_plain_loop_warns_and_fails_if_strict(make, method, scenario):
    with pytest.warns(UserWarning, match=f"{scenario}: .* it raises"):
        audit = audit_optimizer(make, method)
        assert audit and audit.scenarios[scenario] == "error"
        assert not audit_optimizer(make, method, strict=True)
    audit = audit_optimizer(make, method, skip=[scenario], strict=True)
    assert audit and audit.scenarios[scenario] == "skipped"


class Plain(torch.optim.SGD):
    def step(self, closure=None):
        super().step()


@pytest.mark.filterwarnings("error")
def test_two_players_move_at_their_own_rates_together_or_in_turn():
    def rates(factor):
        return {"step": ["i = draw", "g = F(x, i)",
                         f"x = x - gamma * (first(g) + {factor} * second(g))"]}

    def pair(factor):
        return lambda a, b, lr: (Plain(a, lr), Plain(b, factor * lr, maximize=True))

    def groups(a, b, lr):
        return Plain([{"params": a}, {"params": b, "lr": 4 * lr, "maximize": True}], lr)

    second_first = {"step": ["i = draw", "x = x - 4 * gamma * second(F(x, i))",
                             "x = x - gamma * first(F(x, i))"]}
    for make, method in [(pair(4), rates(4)), (groups, rates(4)), (pair(1), rates(1)),
                         (pair(1), "alternating-sgda"), (pair(4), second_first)]:
        audit_optimizer(make, method).require()
    assert not audit_optimizer(pair(2), rates(4))


class Sam(torch.optim.SGD):
    def moving(self):
        return [p for group in self.param_groups for p in group["params"] if p.grad is not None]

    @torch.no_grad()
    def first_step(self, zero_grad=False):
        norm = torch.stack([p.grad.norm() for p in self.moving()]).norm()
        self.before = [p.clone() for p in self.moving()]
        for p in self.moving():
            p += 0.05 * p.grad / norm * (-1 if self.param_groups[0]["maximize"] else 1)

    @torch.no_grad()
    def second_step(self, zero_grad=False):
        for p, before in zip(self.moving(), self.before):
            p.copy_(before)
        self.step()


def test_first_step_and_second_step():
    audit_optimizer(Sam, SAM, strict=True).require()
    assert "rho is 0.05" in audit_optimizer(Sam, SAM, parameters={"rho": 0.1}).cause


def test_an_optimiser_is_handed_its_projection():
    class Projected(torch.optim.SGD):
        def __init__(self, params, lr, project):
            super().__init__(params, lr)
            self.project = project

        def step(self):
            super().step()
            for p in (p for group in self.param_groups for p in group["params"]):
                p.data = p.data if p.grad is None else self.project(p.data)

    audit_optimizer(Projected, "sgda", strict=True).require()
    assert "the update is not projected" in audit_optimizer(Plain, "sgda", regulariser=True).cause


def test_a_functional_optimiser_on_tensors():
    def make(lr):
        return (lambda params: ()), (lambda grads, state: ([g.mul(-lr) for g in grads], state))
    assert audit_optimizer(make, "sgda").scenarios.resume == "passed"
    assert not audit_optimizer(make, "optimistic")


@pytest.mark.parametrize("make, options, cause", [
    (lambda params, lr: object(), {}, r"knows step\(\), .*first_step.*optax"),
    (lambda params, lr: torch.optim.Optimizer(params, {}), {}, "knows step"),
    (lambda a, b, c, lr: None, {}, "requires a, b, c, lr"),
    (Plain([torch.ones(1)], 0.1), {}, "not a Plain"),
    (lambda lr: 3, {}, "init and update"), (Plain, {"skip": ["resumes"]}, "not among resume,")])
def test_what_it_does_not_know_is_refused_with_what_it_does(make, options, cause):
    with pytest.raises(segcheck.InputError, match=cause):
        audit_optimizer(make, "sgda", **options)


@pytest.mark.parametrize("n, sampler_drops, loader_drops",
                         itertools.product((10_000, 10_003), (False, True), (False, True)))
def test_every_drop_last_of_a_distributed_loader_passes(n, sampler_drops, loader_drops):
    def in_turn():
        samplers = [data.DistributedSampler(range(n), 4, rank, drop_last=sampler_drops)
                    for rank in range(4)]
        for epoch in itertools.count():
            for sampler in samplers:
                sampler.set_epoch(epoch)
            for parts in zip(*(data.DataLoader(range(n), 64, sampler=each, drop_last=loader_drops)
                               for each in samplers)):
                yield from parts

    for declared in {loader_drops, loader_drops or sampler_drops}:
        assert segcheck.audit_sampler(in_turn(), n, "reshuffle", 64, ranks=4, drop_last=declared)


def test_tensors_go_in():
    game = {"matrices": torch.ones(2, 1, 1, requires_grad=True),
            "offsets": torch.tensor([[1.0], [-1.0]])}
    assert segcheck.check({"game": game, "x0": torch.zeros(1), "steps": 1}).constants.sigma2 == 1
