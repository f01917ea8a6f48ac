import re
import runpy
import sys
from pathlib import Path

import pytest
import segcheck
import torch
from conftest import EXAMPLES, ROOT, result
from segcheck.torch import audit_optimizer
from torch.utils import data

SOLVER = EXAMPLES / "torch_solver.py"


@pytest.mark.parametrize("flags", [
    ["--method", "s-seg"], ["--method", "i-seg", "--batch", 2, "--schedule", "decreasing"]])
def test_the_torch_example_passes(flags):
    assert result("audit", *flags, "--", sys.executable, SOLVER)["verdict"] == "passed"


def test_it_fails_if_the_second_player_descends():
    Path("faulty.py").write_text(SOLVER.read_text().replace("v + gamma * dv", "v - gamma * dv"))
    output = result("audit", "--method", "s-seg", "--", sys.executable, "faulty.py", status=1)
    assert output["failure"]["check"] == "fixed-run"


def test_the_manuals_examples_run(monkeypatch):
    monkeypatch.syspath_prepend(EXAMPLES)
    blocks = re.findall(r"```python\n(.*?)```", (ROOT / "docs/reference/audits.md").read_text(), re.S)
    assert len(blocks) == 3
    for block in blocks:
        exec(block, {})


@pytest.fixture
def extra_sgd():
    return runpy.run_path(EXAMPLES / "extra_sgd.py")["ExtraSGD"]


class WithClosure(torch.optim.Optimizer):
    def __init__(self, params, lr, alpha):
        super().__init__(params, {"lr": lr, "alpha": alpha})

    @torch.no_grad()
    def step(self, closure):
        group = self.param_groups[0]
        before = [p.clone() for p in group["params"]]
        for size in (group["lr"], group["alpha"] * group["lr"]):
            closure()
            for p, start in zip(group["params"], before):
                p.copy_(start - size * p.grad)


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


def test_an_ignored_closure_passes_and_an_ignored_group_is_noted():
    class Plain(torch.optim.SGD):
        def step(self, closure=None):
            super().step()

    class FirstGroup(torch.optim.SGD):
        def step(self):
            for p in self.param_groups[0]["params"]:
                p.data -= self.param_groups[0]["lr"] * p.grad

    plain = audit_optimizer(Plain, "sgda")
    assert plain and "groups" not in repr(plain)
    assert "two parameter groups" in audit_optimizer(FirstGroup, "sgda").notes[0]
    assert audit_optimizer(lambda first, second, lr: (Plain(first, lr), Plain(second, lr)),
                           "alternating-sgda")


def test_tensors_go_in():
    game = {"matrices": torch.ones(2, 1, 1, requires_grad=True),
            "offsets": torch.tensor([[1.0], [-1.0]])}
    assert segcheck.check({"game": game, "x0": torch.zeros(1), "steps": 1}).constants.sigma2 == 1
