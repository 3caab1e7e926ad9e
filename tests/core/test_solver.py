"""The sparse solver against NumPy's dense algebra."""

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import sparse
from trigpoint.core.arrays import Sparse, diagonal
from trigpoint.core.solver.cholesky import Factor, Pattern
from trigpoint.core.solver.normals import Constraints, Normals
from trigpoint.core.solver.rank import free_motions, moves
from trigpoint.core.solver.weights import weight_matrix


def random_design(rng, nodes, hub=False):
    """Equations between near neighbours, for nodes of one to three unknowns."""
    positions = rng.random((nodes, 2))
    node = np.repeat(np.arange(nodes), rng.integers(1, 4, nodes))
    nearest = np.argsort(np.linalg.norm(positions[:, None] - positions, axis=2))[:, :5]
    rows = [
        np.isin(node, (one, 0 if hub and other % 2 else other))
        for one in range(nodes)
        for other in nearest[one]
    ]
    dense = np.vstack([np.array(rows) * rng.normal(size=(len(rows), len(node))), np.eye(len(node))])
    return Sparse(dense), node, positions


@settings(max_examples=25)
@given(st.integers(0, 10**6), st.integers(1, 200), st.booleans(), st.booleans())
def test_solution_and_selected_inverse(seed, nodes, with_positions, hub):
    rng = np.random.default_rng(seed)
    design, node, positions = random_design(rng, nodes, hub)
    weight = diagonal(rng.uniform(0.1, 10, design.shape[0]))
    pattern = Pattern.of_design(design, weight, node, positions if with_positions else None)
    matrix = Sparse(design.T @ weight @ design)
    factor, inverse = Factor(pattern, matrix), np.linalg.inv(matrix.toarray())
    right = rng.normal(size=(len(node), 2))
    assert np.allclose(factor.solve(right), inverse @ right, atol=1e-11)
    assert np.allclose(
        factor.selected_inverse(), inverse[pattern.rows, pattern.columns], atol=1e-12
    )


def test_inner_constraints_give_the_pseudoinverse():
    rng = np.random.default_rng(1)
    pairs = np.array([(k, other) for k in range(1, 90) for other in rng.integers(0, k, 2)])
    design = Sparse(np.eye(90)[pairs[:, 0]] - np.eye(90)[pairs[:, 1]])
    weight, misclosure = diagonal(rng.uniform(1, 9, len(pairs))), rng.normal(size=len(pairs))
    constraints = Constraints(np.ones((90, 1)), np.zeros(1), np.array([17]))
    normals = Normals(Pattern.of_design(design, weight, np.arange(90)), design, weight, constraints)
    expected = np.linalg.pinv((design.T @ weight @ design).toarray())
    found = normals.cofactors().tocoo()
    assert np.allclose(found.data, expected[found.row, found.col], atol=1e-12)
    assert np.allclose(normals.step(misclosure), expected @ design.T @ weight @ misclosure)


def test_a_matrix_outside_its_pattern_is_refused():
    one = diagonal(np.ones(2))
    with pytest.raises(ValueError, match="outside its pattern"):
        Factor(Pattern.of_design(one, one, np.arange(2)), Sparse([[2.0, 1], [1, 2]]))


def test_free_motions_are_those_of_the_null_space():
    design = Sparse([[1.0, -1, 0, 0, 0], [0, 0, 1, 0, 0], [0, 0, 1, 1e-3, 0]])
    node = np.arange(5)
    pattern = Pattern.of_design(design, diagonal(np.ones(3)), node)
    assert moves(free_motions(pattern, design, node, np.zeros(0, int))).tolist() == [1, 1, 0, 0, 1]
    assert not free_motions(pattern, design, node, np.array([0, 4])).any()


def test_a_rejected_observation_leaves_its_block_as_if_never_made():
    covariance = np.array([[4, 1, 0, 0], [1, 9, 2, 0], [0, 2, 1, 0], [0, 0, 0, 16.0]])
    sd = np.sqrt(covariance.diagonal())
    correlation = Sparse(covariance / np.outer(sd, sd) - np.eye(4))
    assert np.allclose(weight_matrix(sd, correlation).toarray(), np.linalg.inv(covariance))
    sd[0] = np.inf
    expected = sparse.block_diag([[[0]], np.linalg.inv(covariance[1:, 1:])]).toarray()
    assert np.allclose(weight_matrix(sd, correlation).toarray(), expected)


@pytest.mark.parametrize("with_positions", [True, False])
def test_the_factor_of_a_grid_grows_about_as_n_log_n(with_positions):
    def entries(side):
        path = sparse.diags([1, 1], [-1, 1], (side, side), dtype=float)
        positions = np.indices((side, side)).reshape(2, -1).T * 1.0 if with_positions else None
        fronts = Pattern(Sparse(sparse.kronsum(path, path)), np.arange(side**2), positions).fronts
        return sum((f.stop - f.start) * (f.stop - f.start + len(f.boundary)) for f in fronts)

    assert entries(160) < 16 * 1.8 * entries(40)  # a band would make it 64 times
