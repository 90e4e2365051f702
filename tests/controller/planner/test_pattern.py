"""The stored patterns against SciPy's own assembly of the same entries."""

import numpy as np
import pytest
from scipy import sparse

from hydrail.controller.planner.solvers.qp_model import PaddedPattern, Pattern


def chain(stages):
    """A bidiagonal matrix with a repeated entry, and a row and a column through 300 stages."""
    steps, line = np.arange(stages - 1), np.arange(min(stages, 300))
    rows = np.concatenate([steps, steps, [0], np.full(len(line), stages - 1), line])
    columns = np.concatenate([steps, steps + 1, [0], line, np.full(len(line), stages)])
    entries = np.random.default_rng(0).normal(size=len(rows))
    return rows, columns, entries, (stages, stages + 1)


def assembled(kind, stages):
    rows, columns, entries, shape = chain(stages)
    pattern = kind(rows, columns, shape)
    return pattern.matrix(pattern.store(entries))


@pytest.mark.parametrize("kind", [Pattern, PaddedPattern])
@pytest.mark.parametrize("stages", [20, 250, 2000])
def test_matrix_is_the_sum_of_its_entries(kind, stages):
    rows, columns, entries, shape = chain(stages)
    matrix = assembled(kind, stages)
    assert matrix.has_canonical_format
    assert abs(matrix - sparse.coo_matrix((entries, (rows, columns)), shape)).max() < 1e-14


def test_long_lines_are_stored_as_dense_by_amds_measure():
    matrix = assembled(PaddedPattern, 2000)
    dense = 10 * np.sqrt(sum(matrix.shape))
    assert np.flatnonzero(matrix.getnnz(axis=1) > dense).tolist() == [1999]
    assert np.flatnonzero(matrix.getnnz(axis=0) > dense).tolist() == [2000]


def test_short_horizon_is_not_padded():
    assert assembled(PaddedPattern, 150).nnz == assembled(Pattern, 150).nnz
