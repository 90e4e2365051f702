"""A mean with Student's 95% interval."""

from collections.abc import Sequence
from math import nan, sqrt
from statistics import fmean, stdev

from scipy.special import stdtrit

from .records import Mean

TAIL = 0.025
"""The chance that the truth lies beyond one end of an interval."""


def mean_of(values: Sequence[float]) -> Mean:
    if len(values) < 2:
        return Mean(values[0] if values else nan, nan, nan)
    mean, count = fmean(values), len(values)
    margin = float(stdtrit(count - 1, 1 - TAIL)) * stdev(values) / sqrt(count)
    return Mean(mean, mean - margin, mean + margin)
