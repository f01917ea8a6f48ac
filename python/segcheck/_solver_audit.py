"""The audit of a whole solver, which sees only last iterates."""
import json
from collections.abc import Callable
from typing import Any

from . import _core
from ._results import Audit
from ._values import Method, numbers, to_json, whole_number


def audit(solver: Callable[[dict[str, Any]], Any], method: Method = "s-seg",
          sampling: str = "uniform", batch: int = 1, *, schedule: str = "constant", seed: int = 1,
          budget: int = 100_000, alpha: float | None = None, equal_players: bool = False,
          regulariser: str | bool = False) -> Audit:
    """Tests a whole solver. `solver(request)` returns the last iterate of each run.

    `regulariser` is the kind of block that each player has, and True is "box".
    """
    def answer(request: str) -> Any:
        iterates = solver(json.loads(request))
        return numbers(iterates["iterates"] if isinstance(iterates, dict) else iterates, "iterates")

    text, fields = _core.audit_solver(
        answer, to_json(method), sampling, whole_number(batch, "batch"), schedule,
        whole_number(seed, "seed"), whole_number(budget, "budget"), alpha, equal_players,
        "box" if regulariser is True else regulariser or "free")
    result = json.loads(fields)
    # Last in the text, and first here, where pytest shortens it least.
    cause = f"{result['cause']}\n" if result["cause"] else ""
    return Audit(result, cause + text.replace(f"cause: {cause}" if cause else "\0", ""))
