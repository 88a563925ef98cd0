"""The random numbers against a plain xoshiro256++ and scipy's distributions."""

import numba
import numpy as np
import pytest
from scipy import stats

from agingvoter.simulation.engines import streams, variates

DRAWS = 2_000_000
SMALLEST_P_VALUE = 1e-5  # about 4.4 standard errors


@numba.njit(_nrt=False)
def fill(stream, out, law, count, real):
    for k in range(out.size):
        if law == 0:
            out[k] = variates.exponential(stream, streams.uniform(stream))
        elif law == 1:
            out[k] = variates.normal(stream)
        elif law == 2:
            out[k] = variates.gamma(stream, count)
        elif law == 3:
            out[k] = variates.order_statistic(stream, count, int(real))
        elif law == 4:
            out[k] = variates.poisson(stream, real)
        else:
            out[k] = variates.binomial(stream, count, real)


def new_stream():
    return np.random.SeedSequence(1).generate_state(streams.STREAM_WORDS, np.uint64)


def plain_xoshiro(a, b, c, d):
    def rotate(x, by):
        return (x << by | x >> (64 - by)) % 2**64

    while True:
        yield ((rotate((a + d) % 2**64, 23) + a) % 2**64 >> 11) / 2**53
        shifted = (b << 17) % 2**64
        c ^= a
        d ^= b
        b ^= c
        a ^= d
        c ^= shifted
        d = rotate(d, 45)


def test_each_lane_is_xoshiro256_plus_plus():
    stream, block = new_stream(), np.empty(40)
    lanes = [plain_xoshiro(*words) for words in stream.reshape(4, -1).T.tolist()]
    numba.njit(lambda s, b: streams.fill_uniform(s, b, 37))(stream, block)
    assert block.tolist() == [next(lane) for _ in range(5) for lane in lanes]
    assert numba.njit(lambda s: streams.uniform(s))(stream) == next(lanes[0])


@pytest.mark.parametrize(
    ("law", "count", "real", "exact"),
    [
        (0, 0, 0, stats.expon()),
        (1, 0, 0, stats.norm()),
        *[(2, k, 0, stats.gamma(k)) for k in (1, 2, 30, 10**7)],
        (3, 3, 10, stats.beta(3, 8)),
        *[(4, 0, m, stats.poisson(m)) for m in (0.03, 0.7, 1.99, 13.3, 47.9, 49, 4e6)],
        *[
            (5, k, p, stats.binom(k, p))
            for k, p in [(9, 0.3), (17, 0.99), (10**5, 0.01)]
        ],
    ],
)
def test_draws_follow_their_law_into_the_tails(law, count, real, exact):
    draws = np.empty(DRAWS)
    fill(new_stream(), draws, law, count, float(real))
    tails = np.geomspace(1e-5, 1e-2, 7)
    edges = np.unique(exact.ppf(np.r_[tails, np.linspace(0.02, 0.98, 97), 1 - tails]))
    edges = edges[exact.sf(edges) * DRAWS > 5]
    observed = np.bincount(np.searchsorted(edges, draws), minlength=edges.size + 1)
    expected = DRAWS * np.diff(np.r_[0, exact.cdf(edges), 1])
    assert stats.chisquare(observed, expected).pvalue > SMALLEST_P_VALUE


def test_the_ziggurats_close_at_the_top():
    for widths, heights in [
        (variates.EXPONENTIAL_WIDTHS, variates.EXPONENTIAL_HEIGHTS),
        (variates.NORMAL_WIDTHS, variates.NORMAL_HEIGHTS),
    ]:
        areas = widths[1:-1] * np.diff(heights)[1:]
        assert areas == pytest.approx(widths[0] * heights[1], rel=1e-10)
