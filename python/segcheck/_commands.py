"""The commands. A keyword is a flag: target_error=1e-3 is --target-error 1e-3."""
import json
import os
from fractions import Fraction
from typing import Any

import numpy as np

from . import _core, _jobs
from ._core import InputError
from ._results import Report
from ._values import Method, numbers, plain, to_json

Source = str | os.PathLike[str] | dict[str, Any]
# An option, its value, and the document if the value only names one.
Setting = tuple[str, bytes, bytes | None]

# These flags take one list, where the others are repeated.
LIST_FLAGS = {"x0", "probabilities", "players", "quantiles", "quantile"}
PLURALS = {"claims": "claim", "parameters": "parameter", "drop_columns": "drop_column",
           "keep_columns": "keep_column"}
PATH_FLAGS = {"out", "baseline", "write_baseline", "check"}
ARRAY_HINT = '; give it as {"payoffs": A}, or as {"game": {"features": X, "targets": t}}'


def _source(option: str, source: Source) -> Setting:
    """A dict is read as a file in the working folder would be."""
    name = option.removeprefix("--")
    if isinstance(source, (str, os.PathLike)):
        return option, os.fsencode(source), None
    if not isinstance(source, dict):
        hint = ARRAY_HINT if name == "case" and hasattr(source, "shape") else ""
        raise InputError(f"{name}: expected a dict or a path, not {type(source).__name__}{hint}")
    return option, f"{name}.json".encode(), to_json({"format": 1, **source}).encode()


def _settings(name: str, value: Any) -> list[Setting]:
    flag = "--" + PLURALS.get(name, name).removesuffix("_").replace("_", "-")
    if value is None or value is False:
        return []
    if name == "method":
        return [_source(flag, value)]
    if value is True:
        return [(flag, b"True", None)]
    if isinstance(value, dict):
        texts = [f"{key}={plain(each)}" for key, each in value.items()]
    elif name in LIST_FLAGS:
        texts = [repr(each) for each in numbers(value, name).ravel().tolist()]
    else:
        texts = [f"{plain(each)}" for each in (value if np.ndim(value) > 0 else [value])]
    # A path is in the system's encoding, and other text is UTF-8 in any locale.
    return [(flag, os.fsencode(text) if name in PATH_FLAGS else
             text.encode(errors="surrogateescape"), None) for text in texts]


def _command(name: str, sources: dict[str, Source], options: dict[str, Any]) -> Report:
    if not options.get("out"):
        options = options | {"out": None}
    settings = [_source(key, source) for key, source in sources.items()]
    settings += [each for key, value in options.items() for each in _settings(key, plain(value))]
    status, text, fields, files = _jobs.run(_core.Job(name, settings))
    if status == 2:
        raise InputError(json.loads(fields)["error"])
    if status == 4:
        raise RuntimeError(json.loads(fields)["error"])
    saved = {os.fsdecode(path): content for path, content in files.items()
             if options["out"] is None or path == b"report.html"}
    return Report(json.loads(fields), text.decode(errors="replace"), status, saved)


def check(case: Source, **options: Any) -> Report:
    """One game: its constants, safe steps and expected error, and every claim that applies.

    `case` is a dict as in a case file, with arrays or tensors for its numbers, or a path.
    """
    return _command("check", {"case": case}, options)


def falsify(conjecture: Source, **options: Any) -> Report:
    """Looks for a game on which a bound is false. `files` holds any counterexample."""
    return _command("falsify", {"conjecture": conjecture}, options)


def prove(conjecture: Source, **options: Any) -> Report:
    """Proves a bound for all its parameters. `files` holds the proof, or any counterexample."""
    return _command("prove", {"conjecture": conjecture}, options)


def verify(**options: Any) -> Report:
    """Checks the paper's claims on generated games, as in verify(claim="theorem-3.1*")."""
    return _command("verify", {}, options)


def certify(method: Method | None = None, mu: float | Fraction | str | None = None,
            gamma: float | Fraction | str | None = None, **options: Any) -> Report:
    """Proves a rate and a floor for every operator with L = 1 and this mu."""
    return _command("certify", {}, {"method": method, "mu": mu, "gamma": gamma} | options)


def worst_case(method: Method, steps: int | str | range,
               gamma: float | Fraction | str | None = None, **options: Any) -> Report:
    """The worst case of so many steps over a class: `upper` is proved, and a case attains `lower`.

    `steps` may be a range, or a text such as "1..20". `--class` is `class_`, as in
    worst_case("sgda", 10, 1, class_="cocoercive", quantity="residual").
    """
    if isinstance(steps, range):
        if steps.step != 1 or not steps:
            raise InputError("steps: a range must go up by 1, and must not be empty")
        steps = f"{steps[0]}..{steps[-1]}"
    return _command("worst-case", {}, {"method": method, "steps": steps, "gamma": gamma} | options)


def methods(method: Method | None = None) -> Report:
    """The built-in methods with their update rules, or one method."""
    return _command("methods", {} if method is None else {"method": method}, {})
