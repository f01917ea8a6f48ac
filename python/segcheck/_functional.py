"""Optimisers in the style of optax: `init(params)`, and `update(grads, state, params)`."""
import copy
import inspect
from collections.abc import Callable, Collection
from typing import Any, NamedTuple

import numpy as np

from ._commands import methods
from ._core import InputError
from ._results import Audit
from ._scenarios import RESUMED_STEPS, DoesNotApply, skipped_names, with_scenarios
from ._update_audit import Oracle, Run, UpdateQuestion
from ._values import Method, numbers


class Tree(NamedTuple):
    """A way to hold x as parameters."""
    of: Callable[[Any], Any]
    leaves: Callable[[Any], list[Any]]


def trees(leaf: Callable[[Any], Any]) -> list[Tree]:
    """One array, and one for each player in a list or a dict."""
    def players(x: Any) -> list[Any]:
        return [leaf(part.copy()) for part in np.split(x, 2)]
    return [Tree(lambda x: leaf(x.copy()), lambda tree: [tree]), Tree(players, list),
            Tree(lambda x: dict(zip("xy", players(x))), lambda tree: [tree["x"], tree["y"]])]


def is_functional(made: Any) -> bool:
    return hasattr(made, "init") and hasattr(made, "update") or (
        isinstance(made, tuple) and len(made) == 2 and all(map(inspect.isroutine, made)))


def draws_in_a_step(method: Method) -> int:
    return sum(line.split("=")[-1].strip() == "draw" for line in methods(method).methods[0].step)


def _trained(make: Callable[[float], Any], tree: Tree, draws: bool, scenario: str) -> Run:
    def functions(gamma: float) -> Any:
        made = make(gamma)
        return (made.init, made.update) if hasattr(made, "init") else made

    def run(oracle: Oracle, x: Any, gamma: float, _: float, steps: int) -> Any:
        if scenario not in ("plain", "resume"):
            raise DoesNotApply
        init, update = functions(gamma)
        takes_params = len(inspect.signature(update).parameters) > 2
        state = init(tree.of(x))
        for k in range(steps):
            if k in RESUMED_STEPS.get(scenario, ()):
                update, state = functions(gamma)[1], copy.deepcopy(state)
            grads = tree.of(oracle(x, oracle.draw() if draws else None))
            updates, state = update(grads, state, *([tree.of(x)] if takes_params else []))
            x = x + np.concatenate([numbers(leaf, "updates") for leaf in tree.leaves(updates)])
        return x
    return run


def audit_in_any_tree(make: Callable[[float], Any], question: UpdateQuestion, forms: list[Tree],
                      skip: str | Collection[str], strict: bool) -> Audit:
    """It takes the first form of parameters in which the code runs."""
    skipped, draws, errors = skipped_names(skip), draws_in_a_step(question.method) > 0, []
    if not is_functional(make(0.125)):
        raise InputError("make: it must give init and update, as attributes or as a pair")
    for tree in forms:
        try:
            plain = question.put_to(_trained(make, tree, draws, "plain"))
        except (AttributeError, TypeError, KeyError, IndexError, ValueError) as error:
            errors.append(error)
        else:
            return with_scenarios(question, plain, lambda name: _trained(make, tree, draws, name),
                                  skipped, strict)
    raise errors[0]


def audit_functional(make: Callable[[float], Any], method: Method, *, alpha: float = 1,
                     parameters: dict[str, float] | None = None, steps: int | None = None,
                     dtype: Any = None, skip: str | Collection[str] = (),
                     strict: bool = False) -> Audit:
    """Tests `make(learning_rate)`, which gives `init` and `update` as optax does."""
    question = UpdateQuestion(method, alpha, parameters, steps, 1, False, dtype)
    return audit_in_any_tree(make, question, trees(np.asarray), skip, strict)
