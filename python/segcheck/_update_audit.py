"""The audit of an update rule, which is handed its oracle."""
import json
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np

from . import _core
from ._core import InputError
from ._results import Audit
from ._values import Method, numbers, plain, to_json, whole_number

Regulariser = bool | dict[str, Any] | list[dict[str, Any]]
SIGNIFICANT_BITS = {"float64": 53, "float32": 24, "float16": 11, "bfloat16": 8}


def _like(given: Any, entries: list[float]) -> Any:
    """A tensor gets a tensor back."""
    value = np.reshape(entries, np.shape(plain(given)))
    return given.new_tensor(value) if hasattr(given, "new_tensor") else value


class Oracle:
    """What `audit_update` hands the code. It is no one game: each new value is a new direction."""

    def __init__(self, core: _core.Oracle, batch: int = 1) -> None:
        self._core = core
        self.n = core.components
        self.players = (core.player_size, core.player_size)
        self.batch = batch
        self._has_projected = False

    def __deepcopy__(self, memo: dict[int, Any]) -> "Oracle":
        """A copy of a model that holds the oracle goes on asking the same one."""
        return self

    def draw(self) -> int:
        """A fresh sample. For a method with a table it is a component's index, below `n`."""
        return self._core.draw()

    def coin(self, probability: float) -> bool:
        return self._core.coin(probability)

    def __call__(self, x: Any, sample: int | None = None) -> Any:
        """The sample's operator at x, or the full one."""
        if sample is not None and not isinstance(sample, (int, np.integer)):
            raise InputError("sample: it must come from this oracle's draw()")
        return _like(x, self._core.value(numbers(x, "x"), sample, 0))

    def project(self, v: Any) -> Any:
        """v may be any part of x, such as one tensor."""
        self._has_projected = True
        return _like(v, self._core.project(numbers(v, "v")))

    def prox(self, v: Any, t: float) -> Any:
        self._has_projected = True
        return _like(v, self._core.prox(numbers(v, "v"), float(t)))

    def mirror(self, v: Any, g: Any) -> Any:
        return _like(v, self._core.mirror(numbers(v, "v"), numbers(g, "g")))

    def resolvent(self, v: Any, t: float) -> Any:
        """The u with u + t F(u) = v."""
        return v - t * _like(v, self._core.value(numbers(v, "v"), None, float(t)))


Run = Callable[[Oracle, Any, float, float, int], Any]


def type_name(dtype: Any) -> str:
    """Of a NumPy or a PyTorch type, or of a text."""
    name = str(getattr(dtype, "__name__", dtype)).removeprefix("torch.")
    name = {"bf16": "bfloat16", "fp16": "float16", "half": "float16"}.get(name, name)
    if name not in SIGNIFICANT_BITS:
        raise InputError(f"dtype: {dtype!r} is none of {', '.join(SIGNIFICANT_BITS)}")
    return name


def _parameter_values(parameters: dict[str, float] | None) -> dict[str, float]:
    values = {}
    for name, value in (parameters or {}).items():
        try:
            values[name] = float(value)
        except (TypeError, ValueError):
            raise InputError(f"parameters: {name} must be one number, not {value!r}") from None
    return values


@dataclass(frozen=True)
class UpdateQuestion:
    """The options of `audit_update`."""
    method: Method
    alpha: float | None
    parameters: dict[str, float] | None
    steps: int | None
    batch: int
    regulariser: Regulariser
    dtype: Any

    def put_to(self, run: Run, brief: bool = False,
               change: tuple[int, float] | None = None) -> dict[str, Any]:
        """A brief audit makes one run. With a `change`, gamma gains that factor from that step."""
        batch, has_projected = whole_number(self.batch, "batch"), False

        def last_iterate(core: _core.Oracle, x0: Any, gamma: float, alpha: float,
                         steps: int) -> Any:
            nonlocal has_projected
            oracle = Oracle(core, batch)
            x = numbers(run(oracle, np.array(x0), gamma, alpha, steps), "the last iterate")
            has_projected |= oracle._has_projected
            return x

        blocks = json.loads(to_json({"regulariser": self.regulariser or False}))["regulariser"]
        fields: dict[str, Any] = json.loads(_core.audit_rule(
            last_iterate, to_json(self.method), self.alpha, _parameter_values(self.parameters),
            None if self.steps is None else whole_number(self.steps, "steps"), batch,
            json.dumps(blocks), SIGNIFICANT_BITS[type_name(self.dtype or "float32")], brief,
            change))
        if has_projected and not self.regulariser:
            fields["notes"].append("its projections were not audited: pass regulariser=True")
        return fields

    def answer(self, fields: dict[str, Any], *details: str) -> Audit:
        name = "the method" if isinstance(self.method, dict) else self.method
        steps = "1 step" if fields["steps"] == 1 else f"{fields['steps']} steps"
        head = (f"update audit passed: the code is {name} for {steps}, "
                f"in {fields['runs']} runs" if fields["cause"] is None else
                f"update audit FAILED: {fields['cause']}\ng0, g1, ... are the oracle's values, in "
                f"the order asked for. It was held to {name}.")
        return Audit(fields, "\n".join([head, *details,
                                        *(f"note: {note}" for note in fields["notes"])]))


def audit_update(run: Run, method: Method = "s-seg", steps: int | None = None, batch: int = 1,
                 regulariser: Regulariser = False, *, alpha: float | None = None,
                 parameters: dict[str, float] | None = None, dtype: Any = None) -> Audit:
    """Tests an update rule. `run(oracle, x0, gamma, alpha, steps)` returns the last iterate.

    With `regulariser=True` the code calls `oracle.project` or `oracle.prox` where the method does.
    Give `alpha` if the code has only that ratio of its two steps, and `dtype` if it has 16 bits.
    """
    question = UpdateQuestion(method, alpha, parameters, steps, batch, regulariser, dtype)
    return question.answer(question.put_to(run))
