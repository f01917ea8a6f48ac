"""An optimiser's audit: the plain loop in full, and then each other way of training, briefly."""
import warnings
from collections.abc import Callable, Collection
from typing import Any

from ._core import InputError
from ._results import Audit
from ._update_audit import Run, UpdateQuestion

SCENARIOS = {"plain": "in the plain loop",
             "resume": "after a resume from its saved state",
             "learning_rate": "after its learning rate is changed",
             "rate_after_resume": "when its learning rate is changed after a resume",
             "zero_in_place": "when the gradients are zeroed in place",
             "zero_to_none": "when the gradients are set to None",
             "frozen": "beside a frozen tensor",
             "groups": "with several parameter groups",
             "maximize": "with maximize"}
# The step from which the rate is multiplied, and the factor.
RATE_CHANGES = {"learning_rate": (3, 0.5), "rate_after_resume": (3, 0.5)}
RESUMED_STEPS = {"resume": (1, 4, 7), "rate_after_resume": (1,)}


class DoesNotApply(Exception):
    """The optimiser has nothing for this scenario to try."""


class WrongBesides(Exception):
    """The iterates of a tensor that is no part of x are wrong."""


def skipped_names(skip: str | Collection[str]) -> set[str]:
    names = {skip} if isinstance(skip, str) else set(skip)
    if unknown := names - SCENARIOS.keys() | names & {"plain"}:
        raise InputError(f"skip: {', '.join(map(repr, sorted(unknown, key=str)))} is not among "
                         f"{', '.join(list(SCENARIOS)[1:])}")
    return names


def with_scenarios(question: UpdateQuestion, plain: dict[str, Any], run_in: Callable[[str], Run],
                   skip: set[str], strict: bool) -> Audit:
    """`plain` is the result of the plain loop."""
    outcomes = dict.fromkeys(SCENARIOS, "skipped") | {"plain": plain["verdict"]}
    causes: list[str] = []
    notes = list(plain["notes"])
    for name, when in SCENARIOS.items():
        if name == "plain" or name in skip or plain["cause"]:
            continue
        if name == "rate_after_resume" and not (
                outcomes["resume"] == outcomes["learning_rate"] == "passed"):
            continue
        try:
            cause = question.put_to(run_in(name), True, RATE_CHANGES.get(name))["cause"]
        except DoesNotApply:
            continue
        except WrongBesides as fault:
            cause = str(fault)
        except Exception as error:  # whatever the user's code raises
            outcomes[name] = "error"
            text = f"{name}: {when}, it raises {type(error).__name__}: {error}"
            warnings.warn(text, stacklevel=3)
            (causes if strict else notes).append(text)
            continue
        outcomes[name] = "failed" if cause else "passed"
        causes += [f"{name}: {when}, it is not the method: {cause}"] if cause else []
    fields = plain | {"scenarios": outcomes, "notes": notes}
    if causes:
        fields |= {"verdict": "failed", "cause": causes[0], "identified": None}
    failed = [name for name, own in outcomes.items() if own == "failed" and name != "plain"]
    return question.answer(fields, *(f"  {name:<18} {own}" for name, own in outcomes.items()),
                           *causes[1:],
                           *([f"If you never train so, pass skip={failed}."] if failed else []))
