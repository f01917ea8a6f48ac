"""Streams of batches of 64, each right or with a fault that has been reported of public code."""
import itertools

import numpy as np

N, BATCH = 10_000, 64
generator = np.random.default_rng


def epochs(order):
    for epoch in itertools.count():
        own = list(map(int, order(epoch)))
        yield from (own[first:first + BATCH] for first in range(0, len(own), BATCH))


def seeded(seed):
    return epochs(lambda epoch: generator(seed(epoch)).permutation(N))


def buffered(size, source=generator(99).permutation(N)):
    def order(epoch):
        random, pool = generator(epoch), list(source[:size])
        for place, index in zip(random.integers(size, size=N), source[size:]):
            yield pool[place]
            pool[place] = index
        yield from random.permutation(pool)
    return epochs(order)


def dealt(n, seed=lambda rank, epoch: epoch, sampler_drops=False, loader_drops=False,
          ranks=4):
    """Each rank's batch in turn, as from DistributedSampler and a loader."""
    share = n // ranks if sampler_drops else -(-n // ranks)
    end = share - share % BATCH if loader_drops else share
    for epoch in itertools.count():
        own = [np.resize(generator(seed(rank, epoch)).permutation(n), share * ranks)[rank::ranks]
               for rank in range(ranks)]
        yield from (each[first:first + BATCH] for first in range(0, end, BATCH) for each in own)


def resumed(stream, at, back):
    """After `at` batches it goes back by so many."""
    first = list(itertools.islice(stream, at))
    return itertools.chain(first, first[-back:], stream)


def with_replacement():
    random = generator(0)
    return (random.integers(N, size=BATCH) for _ in itertools.count())


RESHUFFLE = {"n": N, "sampling": "reshuffle", "batch": BATCH}
# Each fault, what makes its stream, the audit's options, and what the cause must contain.
FAULTS = [
    *((f"epochs repeat with period {p}", lambda p=p: seeded(lambda e: e % p), RESHUFFLE,
       f"the epochs repeat with period {p}:") for p in (2, 3, 10)),
    ("a resume replays two epochs", lambda: seeded(lambda e: e if e < 2 else e - 2), RESHUFFLE,
     "epochs 2 to 3 replay epochs 0 to 1"),
    ("a resume replays half an epoch", lambda: resumed(seeded(int), 400, 86), RESHUFFLE,
     "batches 400 to 485 replay batches 314 to 399"),
    ("a resume replays independent draws", lambda: resumed(with_replacement(), 500, 500),
     RESHUFFLE | {"sampling": "uniform"}, "batches 500 to 999 replay"),
    *((f"a shuffle buffer of {size}", lambda size=size: buffered(size), RESHUFFLE,
       "a shuffle buffer of about") for size in (500, 1000, 2000)),
    ("the cursor never moves",
     lambda: (index for e in range(200) for index in 100 * [int(generator(e).integers(100))]),
     {"n": 100, "sampling": "reshuffle"}, "the cursor never moves"),
    ("an epoch ends early", lambda: epochs(lambda e: generator(e).permutation(N)[:100 * BATCH]),
     RESHUFFLE, "it lasts 100 batches, expected 157"),
    ("an epoch goes on too long",
     lambda: epochs(lambda e: np.resize(generator(e).permutation(6400), 150 * BATCH)),
     RESHUFFLE | {"n": 6400}, "it lasts 150 batches, expected 100"),
    *((f"each rank has its own seed, at n = {n}",
       lambda n=n: dealt(n, lambda rank, epoch: 1000 * rank + epoch),
       RESHUFFLE | {"n": n, "ranks": 4}, "the ranks shuffle differently") for n in (N, N + 3)),
    ("only one rank calls set_epoch", lambda: dealt(N + 3, lambda rank, epoch: epoch * (rank == 0)),
     RESHUFFLE | {"n": N + 3, "ranks": 4}, "as when only some call set_epoch")]
