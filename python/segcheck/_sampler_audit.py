"""The audit of a sampler or a loader."""
import itertools
import json
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

import numpy as np

from . import _core
from ._core import InputError
from ._results import Audit
from ._values import numbers, plain, whole_number

# Starting a pass may start a loader's workers, which is slow.
MOST_PASSES = 200


def _indices(item: Any) -> Any:
    """One batch, or one index. A loader over a TensorDataset wraps its tensor in a list."""
    if isinstance(item, int):
        return item
    if isinstance(item, (list, tuple)) and len(item) > 1 and np.ndim(plain(item[0])) > 0:
        raise InputError("batches: expected indices alone; load those, as from range(n)")
    array = np.asarray(plain(item))
    if array.dtype.kind not in "iu" and array.size > 0 or array.squeeze().ndim > 1:
        raise InputError(f"batches: expected whole numbers, but got {array.dtype} of shape "
                         f"{array.shape}; load the indices themselves, as from range(n)")
    return array.ravel() if array.ndim > 0 else int(array)


def _one_pass(source: Iterable[Any], batch: int) -> Iterator[Any]:
    """Single indices, as a PyTorch Sampler gives them, are put into batches."""
    singles: list[int] = []
    for item in map(_indices, source):
        if not isinstance(item, int):
            yield item
            continue
        singles.append(item)
        if len(singles) == batch:
            yield singles
            singles = []
    if singles:
        yield singles


def _passes(source: Iterable[Any], batch: int, most: int) -> Iterator[Any]:
    """A sampler or a loader is started again when it ends, as in training. Stored data is not."""
    is_stored = isinstance(source, (Iterator, Sequence, np.ndarray)) or hasattr(source, "detach")
    for _ in range(1 if is_stored else most):
        yield from _one_pass(source, batch)


def _joined(stream: Iterator[Any], n: int, ranks: int, batch: int,
            of_ranks: list[list[Any]]) -> Iterator[Any]:
    """One batch for all ranks. Each rank's own batches are added to `of_ranks`."""
    while len(parts := list(itertools.islice(stream, ranks))) == ranks:
        for own, part in zip(of_ranks, parts):
            own.append(part)
        if len({tuple(part) for part in parts}) == 1 and ranks * batch < n:
            yield from parts  # as they are, so that their shared seed is named
        else:
            yield np.concatenate(parts)


def _shuffle_differently(of_ranks: list[list[Any]], n: int, batch: int) -> str | None:
    """If, in one of the first two epochs, no rank repeats an index in its share, and the first
    rank's share overlaps the others' as that of an unrelated permutation does."""
    ranks = len(of_ranks)
    share = -(-n // ranks)
    has_short_batch = any(len(each) < batch for each in of_ranks[0])
    length = -(-share // batch) if has_short_batch else max(1, share // batch)
    for epoch in range(min(2, len(of_ranks[0]) // length)):
        shares = [np.concatenate(own[epoch * length:(epoch + 1) * length])[:n // ranks]
                  for own in of_ranks]
        if any(len(np.unique(own)) < len(own) for own in shares):
            return None
        others = np.unique(np.concatenate(shares[1:]))
        shared, expected = np.isin(shares[0], others).sum(), len(shares[0]) * len(others) / n
        if shared >= ranks and abs(shared - expected) <= 3 * np.sqrt(expected):
            why = "only some call set_epoch" if epoch else "each has a seed of its own"
            return (f"the ranks shuffle differently, as when {why}: together they cover "
                    f"{len(np.union1d(shares[0], others))} of the {n} indices in epoch {epoch}")
    return None


def audit_sampler(batches: Iterable[Any], n: int, sampling: str = "uniform", batch: int = 1, *,
                  probabilities: Any = None, drop_last: bool = False, ranks: int = 1,
                  epochs: int | None = None) -> Audit:
    """Tests a stream of batches of indices from 0 to n - 1, such as a batch sampler or a loader.

    `probabilities` are for "importance" and "iid", and need not sum to 1. With `ranks`, the
    stream has each rank's batch in turn, and together they are one epoch. `epochs` is how many to
    read.
    """
    def read(wanted: int) -> tuple[list[int], Any]:
        stream = _passes(batches, size, max(MOST_PASSES, epochs or 0))
        taken = list(itertools.islice(
            _joined(stream, n, ranks, size, of_ranks) if ranks > 1 else stream, wanted))
        if not taken:
            raise InputError("batches: there are none")
        return [len(each) for each in taken], np.concatenate(taken).astype(np.int64)

    n, size = whole_number(n, "n"), whole_number(batch, "batch")
    epochs = None if epochs is None else whole_number(epochs, "epochs")
    by_epoch = sampling.lower() in ("reshuffle", "shuffle-once", "cyclic")
    ranks = whole_number(ranks, "ranks") if by_epoch else 1
    of_ranks: list[list[Any]] = [[] for _ in range(ranks)]
    whole = min(n, size * max(1, ranks)) if by_epoch else size
    odds = numbers([] if probabilities is None else probabilities, "probabilities")
    result = json.loads(
        _core.audit_stream(read, n, sampling, whole, odds, drop_last, ranks, epochs))
    if ranks > 1 and "failed" in map(result["checks"].get, ("sizes", "replacement")):
        result["cause"] = _shuffle_differently(of_ranks, n, size) or result["cause"]
    result["epochs"] = round(result["batches"] / -(-n // whole), 1)
    head = (f"FAILED: {result['cause']}" if result["cause"] else
            f"passed: {result['batches']} batches, or {result['epochs']:g} epochs, fit {sampling}")
    lines = [f"  {check:<14} {'ok' if verdict == 'passed' else 'FAILED'}"
             for check, verdict in result["checks"].items()]
    return Audit(result, "\n".join([f"sampler audit {head}", *lines,
                                    *(f"note: {note}" for note in result["notes"])]))
