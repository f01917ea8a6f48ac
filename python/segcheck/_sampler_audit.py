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


def _passes(source: Iterable[Any], batch: int) -> Iterator[Any]:
    """A sampler or a loader is started again when it ends, as in training. Stored data is not."""
    is_stored = isinstance(source, (Iterator, Sequence, np.ndarray)) or hasattr(source, "detach")
    for _ in range(1 if is_stored else MOST_PASSES):
        yield from _one_pass(source, batch)


def _joined(stream: Iterator[Any], n: int, ranks: int, batch: int) -> Iterator[Any]:
    """One batch for all ranks, less the repeats with which DistributedSampler pads an epoch."""
    padding = -n % ranks
    first: list[int] = []
    taken = 0
    while len(parts := list(itertools.islice(stream, ranks))) == ranks:
        if len({tuple(part) for part in parts}) == 1 and ranks * batch < n:
            yield from parts  # as they are, so that their shared seed is named
            continue
        # In the order of the permutation that the ranks deal out.
        whole = [int(index) for row in itertools.zip_longest(*parts) for index in row
                 if index is not None]
        if taken + len(whole) > n + padding:
            taken = 0
        first = first if taken else whole[:padding]
        taken += len(whole)
        is_padded = padding > 0 and taken == n + padding and whole[-padding:] == first
        yield whole[:-padding] if is_padded else whole


def audit_sampler(batches: Iterable[Any], n: int, sampling: str = "uniform", batch: int = 1, *,
                  probabilities: Any = None, drop_last: bool = False, ranks: int = 1) -> Audit:
    """Tests a stream of batches of indices from 0 to n - 1, such as a batch sampler or a loader.

    `probabilities` are for "importance" and "iid", and need not sum to 1. With `ranks`, the
    stream has each rank's batch in turn, and together they are one epoch.
    """
    def read(wanted: int) -> tuple[list[int], Any]:
        stream = _passes(batches, size)
        taken = list(itertools.islice(_joined(stream, n, ranks, size) if is_dealt else stream,
                                      wanted))
        if not taken:
            raise InputError("batches: there are none")
        return [len(each) for each in taken], np.concatenate(taken).astype(np.int64)

    n, size = whole_number(n, "n"), whole_number(batch, "batch")
    by_epoch = sampling.lower() in ("reshuffle", "shuffle-once", "cyclic")
    ranks = whole_number(ranks, "ranks") if by_epoch else 1
    is_dealt = ranks > 1
    whole = min(n, size * ranks) if by_epoch else size
    odds = numbers([] if probabilities is None else probabilities, "probabilities")
    result = json.loads(_core.audit_stream(read, n, sampling, whole, odds, drop_last))
    head = (f"FAILED: {result['cause']}" if result["cause"]
            else f"passed: {result['batches']} batches fit {sampling}")
    lines = [f"  {check:<14} {'ok' if verdict == 'passed' else 'FAILED'}"
             for check, verdict in result["checks"].items()]
    return Audit(result, "\n".join([f"sampler audit {head}", *lines,
                                    *(f"note: {note}" for note in result["notes"])]))
