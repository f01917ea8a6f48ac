"""The loops in which people train a PyTorch optimiser, with the oracle in place of a loss."""
import copy
import inspect
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import torch

from ._core import InputError
from ._scenarios import RATE_CHANGES, RESUMED_STEPS, DoesNotApply, WrongBesides
from ._update_audit import Oracle

Shapes = tuple[tuple[int, ...], ...]
# Of each player's tensors.
USUAL_SHAPES: tuple[Shapes, ...] = 2 * (((5, 8), (2, 3, 3), (5,), ()),)
# The calls of one step, for each interface. All but the last are followed by a new gradient.
INTERFACES = [("extrapolation", "step"), ("extrapolate", "step"), ("first_step", "second_step"),
              ("step",)]
KNOWN = ("the audit knows step(), step(closure), extrapolation() or extrapolate() and then step(), "
         "first_step() and then second_step(), each with zero_grad(); and init(params) with "
         "update(grads, state), as in optax")
# After each gradient: the optimisers that are called, each with the number of its call.
Stages = list[list[tuple[int, int]]]


def calls_of(optimizer: Any) -> tuple[str, ...]:
    for calls in INTERFACES:
        if all(callable(getattr(optimizer, name, None)) for name in (*calls, "zero_grad")):
            if calls != ("step",) or type(optimizer).step is not torch.optim.Optimizer.step:
                return calls
    raise InputError(f"make: it gave {type(optimizer).__name__}, but {KNOWN}")


class Maker:
    """Calls the user's `make` with what its signature asks for."""

    def __init__(self, make: Callable[..., Any]) -> None:
        if not callable(make):
            raise InputError(f"make: give the optimiser's class, or a function of (params, lr) "
                             f"that builds it, and not a {type(make).__name__}")
        self.make = make
        arguments = inspect.signature(make).parameters
        self.required = [name for name, each in arguments.items() if each.default is each.empty
                         and each.kind not in (each.VAR_POSITIONAL, each.VAR_KEYWORD)]
        self.names_lr = "lr" in arguments or any(
            each.kind == each.VAR_KEYWORD for each in arguments.values())
        self.takes_maximize = "maximize" in arguments
        self.asks_for_regulariser = bool({"project", "prox"} & set(self.required))
        self.lists = len(set(self.required) - {"lr", "alpha", "project", "prox", "oracle"}) - (
            not self.names_lr)

    def __call__(self, lists: list[Any], gamma: float, alpha: float, oracle: Oracle | None,
                 **more: Any) -> Any:
        offered = {"alpha": alpha, "oracle": oracle, "project": getattr(oracle, "project", None),
                   "prox": getattr(oracle, "prox", None)}
        more |= {name: value for name, value in offered.items() if name in self.required}
        return (self.make(*lists, lr=gamma, **more) if self.names_lr
                else self.make(*lists, gamma, **more))


@dataclass(frozen=True)
class Loop:
    maker: Maker
    # In one step of the method.
    draws: int
    dtype: Any
    # From the number of optimisers and of each one's calls.
    stages: Callable[[int, int], Stages]
    scenario: str = "plain"
    shapes: tuple[Shapes, ...] = USUAL_SHAPES

    def __call__(self, oracle: Oracle, x0: Any, gamma: float, alpha: float, steps: int) -> Any:
        training = _Training(self, oracle, torch.tensor(x0).to(self.dtype), (gamma, alpha))
        changed_at, factor = RATE_CHANGES.get(self.scenario, (None, 1))
        for k in range(steps):
            if k in RESUMED_STEPS.get(self.scenario, ()):
                training = training.resumed()
            if k == changed_at:
                training.change_rate(factor)
            training.step()
        if not all(each.eq(1).all() for each in training.frozen):
            raise WrongBesides("it moves the frozen tensor")
        return training.point()


class _Training:
    def __init__(self, loop: Loop, oracle: Oracle, x: Any, steps: tuple[float, float]) -> None:
        self.loop, self.oracle, self.steps = loop, oracle, steps
        self.sample: int | None = None
        self.drawn_at: Any = None
        shapes = [shape for player in loop.shapes for shape in player]
        parts = x.split([torch.Size(shape).numel() for shape in shapes])
        self.parameters = [torch.nn.Parameter(part.reshape(shape).clone())
                           for part, shape in zip(parts, shapes)]
        self.frozen: list[Any] = []
        # They have the gradient 0, and a learning rate of their own.
        self.idle: list[Any] = []
        half = len(loop.shapes[0])
        lists = [self.parameters[:half], self.parameters[half:]] if loop.maker.lists == 2 else [
            self.parameters]
        is_named = loop.scenario == "maximize" and loop.maker.takes_maximize
        if loop.scenario == "groups" and self.makes_its_own_groups(lists):
            raise DoesNotApply
        made = loop.maker([self.arranged(own) for own in lists], *steps, oracle,
                          **({"maximize": True} if is_named else {}))
        self.optimizers = list(made) if isinstance(made, (list, tuple)) else [made]
        self.calls = [calls_of(each) for each in self.optimizers]
        for group in self.groups():
            if any(own is each for own in self.idle for each in group["params"]) and "lr" in group:
                group["lr"] = group["lr"] * (4 if len(group["params"]) == 1 else 1)
        if loop.scenario == "maximize" and not is_named:
            if not self.groups() or not all("maximize" in group for group in self.groups()):
                raise DoesNotApply
            for group in self.groups():
                group["maximize"] = not group["maximize"]

    def makes_its_own_groups(self, lists: list[Any]) -> bool:
        made = self.loop.maker(lists, *self.steps, self.oracle)
        return len(getattr(made, "param_groups", [])) > 1

    def arranged(self, own: list[Any]) -> list[Any]:
        def another(kept: list[Any]) -> Any:
            kept.append(torch.nn.Parameter(torch.ones(3, dtype=self.loop.dtype),
                                           requires_grad=kept is self.idle))
            return kept[-1]
        if self.loop.scenario == "frozen":
            return [another(self.frozen), own[0], another(self.frozen), *own[1:]]
        if self.loop.scenario == "groups":
            return [{"params": each} for each in ([another(self.idle)], own[:1], own[1:],
                                                  [another(self.idle)])]
        return own

    def groups(self) -> list[dict[str, Any]]:
        return [group for each in self.optimizers for group in getattr(each, "param_groups", [])]

    def point(self) -> Any:
        return torch.cat([parameter.reshape(-1) for parameter in self.parameters])

    def resumed(self) -> "_Training":
        """New tensors and new optimisers, as after a restart."""
        if not all(hasattr(each, "state_dict") for each in self.optimizers):
            raise DoesNotApply
        saved = copy.deepcopy([each.state_dict() for each in self.optimizers])
        fresh = _Training(self.loop, self.oracle, self.point().detach(), self.steps)
        for optimizer, state in zip(fresh.optimizers, saved):
            optimizer.load_state_dict(state)
        return fresh

    def change_rate(self, factor: float) -> None:
        if not self.groups() or not all("lr" in group for group in self.groups()):
            raise DoesNotApply
        for group in self.groups():
            group["lr"] = group["lr"] * factor

    def zero_grad(self) -> None:
        to_none = {"zero_in_place": False, "zero_to_none": True}.get(self.loop.scenario)
        for optimizer in self.optimizers if to_none is None else []:
            optimizer.zero_grad()
        # As a module's zero_grad does.
        for each in self.parameters if to_none is not None else []:
            each.grad = None if to_none or each.grad is None else each.grad.detach_().zero_()

    def closure(self) -> Any:
        point = self.point().detach()
        draws = self.loop.draws
        if draws and (self.sample is None or draws > 1 and not torch.equal(point, self.drawn_at)):
            self.sample, self.drawn_at = self.oracle.draw(), point
        self.zero_grad()
        rising = {id(parameter) for group in self.groups() if group.get("maximize")
                  for parameter in group["params"]}
        signs = torch.cat([point.new_full((each.numel(),), -1.0 if id(each) in rising else 1.0)
                           for each in self.parameters])
        with torch.enable_grad():
            loss = (signs * self.oracle(point, self.sample) * self.point()).sum()
            sum((0 * each.sum() for each in self.idle), loss).backward()
        return loss

    def step(self) -> None:
        self.sample = None
        most_calls = max(map(len, self.calls))
        for stage in self.loop.stages(len(self.optimizers), most_calls):
            self.closure()
            for index, number in stage:
                # One with fewer calls takes only the last.
                number -= most_calls - len(self.calls[index])
                if number >= 0:
                    self.call(getattr(self.optimizers[index], self.calls[index][number]),
                              is_alone=len(self.optimizers) == most_calls == 1)

    def call(self, function: Callable[..., Any], is_alone: bool) -> None:
        # A closure that one of a pair need not have would let it see the other's move.
        closure = inspect.signature(function).parameters.get("closure")
        if closure and (is_alone or closure.default is closure.empty):
            function(self.closure)
        else:
            function()
