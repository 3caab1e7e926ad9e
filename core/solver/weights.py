"""The weight matrix of observations that may be correlated in blocks."""

from __future__ import annotations

import numpy as np

from ..arrays import Array, Sparse, blocks_by_size, dense_blocks, diagonal


def weight_matrix(sd: Array, correlation: Sparse) -> Sparse:
    """The inverse of the covariance matrix.

    `correlation` holds the coefficients off the diagonal. An infinite standard deviation takes
    its observation out of its block, as if it had not been made.
    """
    if not correlation.nnz:
        return diagonal(1 / sd**2)
    rows, columns, values = [], [], []
    for index in blocks_by_size(correlation):
        width = index.shape[1]
        scale = 1 / (sd[index][:, :, None] * sd[index][:, None, :])
        inverse = np.linalg.inv(dense_blocks(correlation, index) * (scale > 0) + np.eye(width))
        rows.append(np.repeat(index, width, axis=1).ravel())
        columns.append(np.tile(index, width).ravel())
        values.append((inverse * scale).ravel())
    where = (np.concatenate(rows), np.concatenate(columns))
    return Sparse((np.concatenate(values), where), shape=correlation.shape)
