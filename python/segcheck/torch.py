"""Audits a PyTorch optimiser's update rule, in each way that people train with one.

    segcheck.torch.audit_optimizer(ExtraSGD, method="s-seg").require()
"""
from collections.abc import Callable, Collection
from dataclasses import replace
from typing import Any

import numpy as np
import torch

from ._commands import methods
from ._core import InputError
from ._functional import audit_in_any_tree, draws_in_a_step, trees
from ._results import Audit
from ._scenarios import skipped_names, with_scenarios
from ._training import KNOWN, USUAL_SHAPES, Loop, Maker, Stages
from ._update_audit import Regulariser, UpdateQuestion, type_name
from ._values import Method

__all__ = ["audit_optimizer"]


def _together(optimizers: int, calls: int) -> Stages:
    return [[(each, call) for each in range(optimizers)] for call in range(calls)]


def _last_in_turn(optimizers: int, calls: int) -> Stages:
    *ahead, last = _together(optimizers, calls)
    return ahead + [[each] for each in last]


def _all_in_turn(optimizers: int, calls: int) -> Stages:
    return [[each] for stage in _together(optimizers, calls) for each in stage]


def _one_by_one(optimizers: int, calls: int) -> Stages:
    return sorted(_all_in_turn(optimizers, calls))


def _second_first(order: Callable[[int, int], Stages]) -> Callable[[int, int], Stages]:
    return lambda optimizers, calls: [[(optimizers - 1 - each, call) for each, call in stage]
                                      for stage in order(optimizers, calls)]


def _loop_for(loop: Loop, question: UpdateQuestion) -> Loop:
    """A pair moves at the same time or in turn, as the method does."""
    lines = " ".join(methods(question.method).methods[0].step).replace(" ", "")
    if loop.maker.lists != 2 or ("first(" not in lines and "second(" not in lines):
        return loop
    in_turn = [_last_in_turn, _all_in_turn, _one_by_one]
    for order in (_together, *in_turn, *map(_second_first, in_turn)):
        if not replace(question, steps=2).put_to(replace(loop, stages=order), brief=True)["cause"]:
            return replace(loop, stages=order)
    return replace(loop, stages=_last_in_turn) if "first(F(" in lines else loop


def _cause_in_tensors(loop: Loop, question: UpdateQuestion) -> str | None:
    """If the optimiser is the method once x is cut into other tensors."""
    for cause, shapes in (
            ("tensors of one shape share their state: it is the method if all shapes differ",
             (USUAL_SHAPES[0], ((8, 5), (3, 3, 2), (1, 5), (1,)))),
            ("it is the method only if each optimiser has one tensor, as when a norm is taken "
             "tensor by tensor", (((64,),), ((64,),)) if loop.maker.lists == 2 else (((128,),),))):
        try:
            if not question.put_to(replace(loop, shapes=shapes))["cause"]:
                return cause
        except Exception:  # it need not take such tensors
            continue
    return None


def audit_optimizer(make: Callable[..., Any], method: Method = "s-seg", *,
                    alpha: float | None = None, parameters: dict[str, float] | None = None,
                    steps: int | None = None, batch: int = 1, regulariser: Regulariser = False,
                    dtype: Any = None, skip: str | Collection[str] = (),
                    strict: bool = False) -> Audit:
    """Tests the optimiser that `make` returns, which may be its class.

    `make(params, lr)` gives one optimiser, `make(first, second, lr)` one for each player, and
    `make(lr)` a functional one. `make` may also require `alpha`, `project` or `prox`. The result's
    `scenarios` says how it did in each way of training.
    """
    maker = Maker(make)
    question = UpdateQuestion(method, alpha if alpha or "alpha" in maker.required else 1,
                              parameters, steps, batch, regulariser or maker.asks_for_regulariser,
                              dtype)
    if maker.lists <= 0:
        return audit_in_any_tree(lambda lr: maker([], lr, 1, None), question,
                                 trees(torch.tensor) + trees(np.asarray), skip, strict)
    if maker.lists > 2:
        raise InputError(f"make: it requires {', '.join(maker.required)}; give a function of "
                         f"(params, lr), of (first, second, lr) or of (lr). Of its result, {KNOWN}")
    skipped = skipped_names(skip)
    loop = _loop_for(Loop(maker, draws_in_a_step(method),
                          getattr(torch, type_name(dtype or "float64")), _together), question)
    plain = question.put_to(loop)
    if plain["cause"] and (cause := _cause_in_tensors(loop, question)):
        plain["cause"] = cause
    return with_scenarios(question, plain, lambda name: replace(loop, scenario=name), skipped,
                          strict)
