"""CCDM and ESS against lists of every block, and the way back for large ones."""

import itertools
import math
import pickle
import subprocess
import sys

import numpy as np
import pytest

from dab_core import CCDM, ESS, InputError


def every_input(matcher):
    return np.array([*itertools.product([0, 1], repeat=matcher.input_bits)], int)


def every_block(matcher):
    return itertools.product(range(len(matcher.probabilities)), repeat=matcher.block_length)


def assert_one_to_one(matcher):
    bits = every_input(matcher)
    blocks = matcher.encode(bits)
    used = {*map(tuple, blocks.tolist())}
    assert len(used) == len(bits)
    assert np.array_equal(matcher.decode(blocks), bits)
    counts = np.bincount(blocks.ravel(), minlength=len(matcher.probabilities))
    assert matcher.probabilities.tolist() == (counts / blocks.size).tolist()
    for block in {*every_block(matcher)} - used:
        with pytest.raises(ValueError, match="no input"):
            matcher.decode(block)
    return blocks


@pytest.mark.parametrize("counts", [[3, 2, 1], [4, 4], [2, 0, 3], [1, 1, 1, 1], [5], [6, 1]])
def test_every_input_of_a_small_ccdm(counts):
    matcher = CCDM(counts)
    blocks = assert_one_to_one(matcher)
    listed = {*itertools.permutations(np.repeat(range(len(counts)), counts).tolist())}
    assert matcher.input_bits == math.floor(math.log2(len(listed)))
    assert {*map(tuple, blocks.tolist())} <= listed


@pytest.mark.parametrize("weights", [[0, 1, 3, 6], [1, 9, 25], [7, 0, 2, 2], [4, 4], [0, 10**12]])
@pytest.mark.parametrize("length", [1, 3, 5])
def test_every_input_of_a_small_ess_takes_the_lightest_blocks(weights, length):
    for bits in range(math.floor(length * math.log2(len(weights))) + 1):
        matcher = ESS(weights, length, bits)
        blocks = assert_one_to_one(matcher)
        by_weight = sorted(every_block(matcher), key=lambda block: np.take(weights, block).sum())
        assert blocks.tolist() == [list(block) for block in by_weight[: 2**bits]]


@pytest.mark.parametrize("weights", [[0, 1, 3, 6], [1, 9, 25], [7, 0, 2, 2], [4, 4]])
@pytest.mark.parametrize("length", [1, 4])
def test_the_published_ess_takes_the_blocks_within_its_weight_in_their_order(weights, length):
    listed = list(itertools.product(range(len(weights)), repeat=length))
    for max_weight in [*range(length * min(weights), length * max(weights), 5), 10**12]:
        within = [list(block) for block in listed if np.take(weights, block).sum() <= max_weight]
        most_bits = len(within).bit_length() - 1
        for bits in {most_bits // 2, most_bits}:
            matcher = ESS(weights, length, bits, max_weight=max_weight)
            assert assert_one_to_one(matcher).tolist() == within[: 2**bits]


@pytest.mark.parametrize("max_weight", [0, 27])
def test_too_small_a_max_weight_offers_the_least_that_does(max_weight):
    """Of 4 amplitudes from 1, 3, 5, 7, there are 11 blocks up to an energy of 20, and 19 at 28."""
    with pytest.raises(InputError) as refusal:
        ESS([1, 9, 25, 49], 4, 4, max_weight=max_weight)
    assert (refusal.value.argument, refusal.value.offers) == ("max_weight", [{"max_weight": 28}])


@pytest.mark.parametrize("matcher", [CCDM([5, 2, 1]), ESS([0, 1, 3], 8, 7, max_weight=9)])
def test_a_matcher_cannot_be_changed(matcher):
    with pytest.raises(AttributeError, match="immutable"):
        matcher.input_bits = 3
    with pytest.raises(AttributeError, match="immutable"):
        del matcher.block_length
    with pytest.raises(ValueError, match="read-only"):
        matcher.probabilities[0] = 1
    assert {matcher} == {pickle.loads(pickle.dumps(matcher))}


def test_the_two_orders_are_different_matchers():
    assert ESS([0, 1, 3], 8, 7, max_weight=9) != ESS([0, 1, 3], 8, 7)


@pytest.mark.sampled(every=2)
@pytest.mark.parametrize(
    "build",
    [
        lambda: CCDM([9000, 6000, 3500, 1500]),
        lambda: CCDM([40, 30, 20, 10], input_bits=150),
        lambda: ESS([0, 1, 3, 6, 10, 15, 21, 28], 256, 640),
        lambda: ESS([3, 17, 50, 111], 100, 151),
        lambda: ESS([1, 9, 25, 49], 256, 385, max_weight=2000),
    ],
)
def test_large_matchers_give_the_bits_back(build):
    matcher = build()
    bits = np.random.default_rng(1).integers(0, 2, (2, 2, matcher.input_bits))
    bits[0, 0], bits[0, 1] = 0, 1
    blocks = matcher.encode(bits)
    assert blocks.shape == (2, 2, matcher.block_length)
    assert np.array_equal(pickle.loads(pickle.dumps(matcher)).decode(blocks), bits)
    assert np.array_equal(matcher.encode(bits[1, 0]), blocks[1, 0])


@pytest.mark.exhaustive
def test_a_large_ess_stays_under_500_mb():
    program = (
        "import numpy as np, dab_core\n"
        "ess = dab_core.ESS(np.arange(32).cumsum(), 256, 1100)\n"
        "assert ess.decode(ess.encode(np.ones(1100))).all()\n"
        "print(open('/proc/self/status').read().split('VmHWM:')[1].split()[0])"
    )
    assert int(subprocess.check_output([sys.executable, "-c", program])) < 500_000


@pytest.mark.parametrize("matcher", [CCDM([5, 2, 1]), ESS([0, 1, 3], 8, 7)])
def test_a_wrong_block_is_named(matcher):
    blocks = matcher.encode(np.zeros((5, matcher.input_bits)))
    blocks[3] = 2
    with pytest.raises(ValueError, match=r"gives block 3 \(counted from 0\)"):
        matcher.decode(blocks)
    blocks[1, 0] = 3
    with pytest.raises(ValueError, match=r"from 0 to 2, and block 1 .* has 3"):
        matcher.decode(blocks)
    with pytest.raises(ValueError, match=r"reshape it to \(-1, 7\)"):
        matcher.encode(np.zeros(14))


@pytest.mark.parametrize(
    ("build", "message"),
    [
        (lambda: CCDM([20_000, 1]), "sum of counts"),
        (lambda: CCDM([1.5, 2]), "whole numbers"),
        (lambda: ESS([0, -1], 4, 2), "whole numbers from 0"),
        (lambda: ESS([0, 1], 4, 5), "input_bits"),
        (lambda: ESS([0, 10**9, 10**10 + 1], 256, 300), "coarser steps"),
        (lambda: ESS([0, 1, 10**9], 256, 300, max_weight=10**10), "coarser steps"),
    ],
)
def test_refusals(build, message):
    with pytest.raises(ValueError, match=message):
        build()
