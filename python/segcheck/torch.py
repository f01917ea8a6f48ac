"""Audits a torch.optim.Optimizer's update rule.

    segcheck.torch.audit_optimizer(ExtraSGD, method="s-seg").require()
"""
import functools
import inspect
from collections.abc import Callable
from typing import Any

import torch

from ._commands import methods
from ._core import InputError
from ._results import Audit
from ._update_audit import Oracle, audit_update
from ._values import Method

__all__ = ["audit_optimizer"]

# Of each player's parameters.
SHAPES = [(5, 8), (2, 3, 3), (5,), ()]


class _Training:
    """The loop that a user would write, with the oracle in place of a loss."""

    def __init__(self, oracle: Oracle, x0: Any, rule: list[str]) -> None:
        self.oracle = oracle
        self.draws_anew = sum(line.split("=")[-1].strip() == "draw" for line in rule) > 1
        self.alternates = any("first(" in line or "second(" in line for line in rule)
        self.sample: int | None = None
        self.drawn_at: Any = None
        sizes = [torch.Size(shape).numel() for shape in 2 * SHAPES]
        self.parameters = [torch.nn.Parameter(part.reshape(shape).clone()) for part, shape
                           in zip(torch.tensor(x0).split(sizes), 2 * SHAPES)]
        self.optimizers: list[Any] = []

    def point(self) -> Any:
        return torch.cat([parameter.reshape(-1) for parameter in self.parameters])

    def closure(self) -> Any:
        point = self.point().detach()
        if self.sample is None or self.draws_anew and not torch.equal(point, self.drawn_at):
            self.sample, self.drawn_at = self.oracle.draw(), point
        for optimizer in self.optimizers:
            optimizer.zero_grad()
        rising = {id(parameter) for optimizer in self.optimizers
                  for group in getattr(optimizer, "param_groups", []) if group.get("maximize")
                  for parameter in group["params"]}
        signs = torch.cat([torch.full((each.numel(),), -1.0 if id(each) in rising else 1.0)
                           for each in self.parameters])
        with torch.enable_grad():
            point = self.point()
            loss = (signs * self.oracle(point, self.sample) * point).sum()
            loss.backward()
        return loss

    def step(self) -> None:
        self.sample = None
        self.closure()
        ahead = [getattr(optimizer, name) for optimizer in self.optimizers
                 for name in ("extrapolation", "extrapolate") if hasattr(optimizer, name)]
        for extrapolation in ahead:
            extrapolation()
        for turn, optimizer in enumerate(self.optimizers):
            if ahead if turn == 0 else self.alternates:
                self.closure()
            closure = inspect.signature(optimizer.step).parameters.get("closure")
            # A closure that one of a pair need not have would let it see the other's move.
            is_alone = len(self.optimizers) == 1 and not ahead
            if closure and (is_alone or closure.default is closure.empty):
                optimizer.step(self.closure)
            else:
                optimizer.step()


def audit_optimizer(make: Callable[..., Any], method: Method = "s-seg", *,
                    alpha: float | None = None) -> Audit:
    """Tests the optimiser that `make` returns, which may be its class.

    `make(params, lr)` gives one optimiser, and `make(first, second, lr)` one for each player. Its
    two steps have the ratio `alpha`, by default 1, unless `make` requires an `alpha` too.
    """
    arguments = inspect.signature(make).parameters.values()
    required = [each.name for each in arguments if each.default is inspect.Parameter.empty
                and each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
    takes_alpha = "alpha" in required
    lists = [name for name in required if name not in ("lr", "alpha")]
    names_lr = any(each.name == "lr" or each.kind == each.VAR_KEYWORD for each in arguments)
    is_pair = len(lists) - (not names_lr) == 2
    rule = methods(method).methods[0].step

    def run(in_groups: bool, oracle: Oracle, x0: Any, gamma: float, ratio: float,
            steps: int) -> Any:
        training = _Training(oracle, x0, rule)
        everything = training.parameters
        given = [everything[:len(SHAPES)], everything[len(SHAPES):]] if is_pair else [everything]
        named = ({"lr": gamma} if names_lr else {}) | ({"alpha": ratio} if takes_alpha else {})
        rate = [] if names_lr else [gamma]
        if in_groups:
            made = make(*([{"params": own[:1]}, {"params": own[1:]}] for own in given), *rate,
                        **named)
        else:
            made = make(*given, *rate, **named)
        training.optimizers = list(made) if isinstance(made, (list, tuple)) else [made]
        for each in training.optimizers:
            if not (hasattr(each, "step") and hasattr(each, "zero_grad")):
                raise InputError(f"make: it gave {each!r}, which lacks step() or zero_grad()")
        for _ in range(steps):
            training.step()
        return training.point()

    ratio = alpha if alpha or takes_alpha else 1
    audit = audit_update(functools.partial(run, False), method, alpha=ratio)
    if not audit:
        return audit
    try:
        if audit_update(functools.partial(run, True), method, alpha=ratio):
            return audit
    except (TypeError, AttributeError, ValueError, AssertionError):
        return audit  # it refuses groups, which misleads nobody
    note = "with two parameter groups it is not this method, so give it one"
    return Audit(audit.to_dict() | {"notes": [note]}, f"{audit!r}\nnote: {note}")
