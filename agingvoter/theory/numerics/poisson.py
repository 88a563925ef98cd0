"""The kernels G and L: Poisson averages over the age, summed in logarithms."""

import math

import numpy as np

from agingvoter._ages import DEPTH, oldest_age
from agingvoter._checks import Floats
from agingvoter.profiles import Profile

MAX_TIME = 1e7


def probabilities(profile: Profile, t: float) -> Floats:
    """Return p_i for every age that can be reached by time t."""
    ages = np.arange(oldest_age(t) + 1)
    # In pieces that fit the processor's cache, and that Ctrl-C can come between.
    pieces = np.array_split(ages, ages.size // 2**15 + 1)
    return np.concatenate([profile(piece) for piece in pieces])


def log_survival(p: Floats) -> Floats:
    """Return the logarithm of (1 - p_0) ... (1 - p_i) for each i."""
    with np.errstate(divide="ignore"):
        return np.cumsum(np.log1p(-p))


def log_activation(p: Floats) -> Floats:
    """Return the logarithm of p_i, which is -inf where p_i is 0."""
    with np.errstate(divide="ignore"):
        return np.log(p)


class PoissonAverage:
    """The logarithm of the mean of f_i, for an age i that is Poisson with mean t."""

    def __init__(self, log_f: Floats) -> None:
        self.log_f = log_f
        self.largest = float(log_f.max())

    def __call__(self, times: Floats) -> Floats:
        """Return the logarithm of the mean at each of the sorted `times`."""
        if self.largest == -math.inf:
            return np.full(times.size, -math.inf)
        result = np.full(times.size, self.log_f[0])
        start = np.searchsorted(times, 0, side="right")
        while start < times.size:
            # Times within a few standard deviations share one window of ages.
            t = times[start]
            near = times[start : start + 32]
            near = near[near <= t + 3 * math.sqrt(t) + 3]
            result[start : start + near.size] = self._nearby(near)
            start += near.size
        return result

    def _nearby(self, times: Floats) -> Floats:
        # A far age counts if its f_i is large enough to make up for its rarity.
        lag = self.largest - self.log_f[times.astype(np.intp)].min()
        depth = min(45 + lag, DEPTH)
        first = max(0, math.floor(times[0] - math.sqrt(2 * depth * times[0])))
        last = oldest_age(times[-1], depth)
        mode = int(times[0]) - first

        # Summing log(t / i) outward from the mode keeps the digits that
        # i log t - t - log i! would lose.
        reference = max(times[0], 1.0)
        steps = np.log(reference / np.arange(first + 1, last + 1))
        shape = np.concatenate(
            [-np.cumsum(steps[:mode][::-1])[::-1], [0.0], np.cumsum(steps[mode:])]
        )
        offsets = np.arange(shape.size) - mode
        weights = shape + np.log(times / reference)[:, None] * offsets
        weights -= weights.max(axis=1, keepdims=True)
        return log_sum(weights + self.log_f[first : last + 1]) - log_sum(weights)


def log_sum(terms: Floats) -> Floats:
    """Return log(sum(exp(terms))) along the last axis, at a tenth of scipy's cost."""
    top = terms.max(axis=-1, keepdims=True)
    # The floor spares exp its slow path, and gives -inf for a row of -inf.
    scaled = np.maximum(terms - np.maximum(top, -1e300), -700)
    return top[..., 0] + np.log(np.exp(scaled).sum(axis=-1))
