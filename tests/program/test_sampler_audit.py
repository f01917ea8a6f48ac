"""audit_sampler on streams after public reports, and on the ways that ranks end an epoch."""
import itertools
import re

import numpy as np
import pytest
import sampler_faults as streams
from conftest import BUILD  # noqa: F401
from sampler_faults import RESHUFFLE, N
from segcheck import audit_sampler


@pytest.mark.parametrize("fault, stream, options, cause", streams.FAULTS,
                         ids=[each[0] for each in streams.FAULTS])
def test_a_fault_fails_with_its_cause(fault, stream, options, cause):
    assert cause in audit_sampler(stream(), **options).cause


def test_a_buffer_is_named_with_its_size_and_only_if_it_is_one():
    cause = audit_sampler(streams.buffered(1000), **RESHUFFLE).cause
    assert 900 < int(re.search(r"about (\d+)", cause)[1]) < 1100
    halves = streams.generator(0).permutation(N).reshape(2, -1)
    shards = streams.epochs(lambda e: streams.generator(e).permuted(halves, axis=1).ravel())
    assert "place in the epoch before" in audit_sampler(shards, **RESHUFFLE).cause


def test_a_longer_period_shows_if_more_epochs_are_read():
    assert "24 epochs" in repr(audit_sampler(streams.seeded(lambda e: e % 30), **RESHUFFLE))
    assert not audit_sampler(streams.seeded(lambda e: e % 30), **RESHUFFLE, epochs=32)


def test_replacement_is_blamed_only_if_the_stream_passes_as_that():
    def order(epoch):
        own = streams.generator(epoch).permutation(N)
        return np.r_[own[:-200], own[300:500]]
    assert audit_sampler(streams.epochs(order), **RESHUFFLE).cause.startswith("index ")


@pytest.mark.parametrize("n, sampler_drops, loader_drops",
                         itertools.product((1000, 1003, 1021, 1025), (False, True), (False, True)))
def test_every_way_to_drop_or_pad_passes(n, sampler_drops, loader_drops):
    for declared in {loader_drops, loader_drops or sampler_drops}:
        stream = streams.dealt(n, sampler_drops=sampler_drops, loader_drops=loader_drops)
        audit = audit_sampler(stream, **RESHUFFLE | {"n": n}, ranks=4, drop_last=declared, epochs=9)
        assert audit, audit


@pytest.mark.parametrize("ranks", [1, 4])
def test_padding_to_whole_batches_passes_and_hides_no_fault(ranks):
    def padded(seed):
        whole = N + -N % (64 * ranks)
        stream = streams.epochs(
            lambda e: np.resize(streams.generator(seed(e)).permutation(N), whole))
        return audit_sampler(stream, **RESHUFFLE, ranks=ranks)
    assert padded(int) and "filled up" in padded(int).notes[0]
    assert "period 2" in padded(lambda e: e % 2).cause


def test_padding_is_not_blamed_for_draws_with_replacement():
    def batches(replace):
        random = np.random.default_rng(0)
        for _ in range(30):
            order = np.resize(random.choice(103, 103, replace=replace), 104)
            yield from (order[rank::4][first:first + 8] for first in range(0, 26, 8)
                        for rank in range(4))
    assert audit_sampler(batches(False), 103, "reshuffle", 8, ranks=4)
    assert "comes twice" in audit_sampler(batches(True), 103, "reshuffle", 8, ranks=4).cause
