"""The audit of an update rule, which is handed its oracle."""
import json
from collections.abc import Callable
from typing import Any

import numpy as np

from . import _core
from ._core import InputError
from ._results import Audit
from ._values import Method, numbers, to_json


class Oracle:
    """What `audit_update` hands the code. It is no one game: each new value is a new direction."""

    def __init__(self, core: _core.Oracle) -> None:
        self._core = core
        self.n = core.components
        self.players = (core.player_size, core.player_size)

    def draw(self) -> int:
        """A fresh sample."""
        return self._core.draw()

    def coin(self, probability: float) -> bool:
        return self._core.coin(probability)

    def __call__(self, x: Any, sample: int | None = None) -> Any:
        """The sample's operator at x, or the full one. A tensor gets a tensor back."""
        if sample is not None and not isinstance(sample, (int, np.integer)):
            raise InputError("sample: it must come from this oracle's draw()")
        point = numbers(x, "x")
        value = np.reshape(self._core.value(point, sample), point.shape)
        return x.new_tensor(value) if hasattr(x, "new_tensor") else value


def audit_update(run: Callable[[Oracle, Any, float, float, int], Any], method: Method = "s-seg",
                 *, alpha: float | None = None,
                 parameters: dict[str, float] | None = None) -> Audit:
    """Tests an update rule. `run(oracle, x0, gamma, alpha, steps)` returns the last iterate.

    Give `alpha` if the code has only that ratio of its two steps.
    """
    def last_iterate(oracle: _core.Oracle, x0: Any, gamma: float, ratio: float, steps: int) -> Any:
        return numbers(run(Oracle(oracle), np.array(x0), gamma, ratio, steps), "the last iterate")

    result = json.loads(_core.audit_rule(last_iterate, to_json(method), alpha, parameters or {}))
    name = "the method" if isinstance(method, dict) else method
    if result["cause"] is None:
        return Audit(result, f"update audit passed: the code is {name}, in {result['runs']} runs")
    return Audit(result, f"update audit FAILED: {result['cause']}\n"
                         f"g0, g1, ... are the oracle's values, in the order asked for. "
                         f"It was held to {name}.")
