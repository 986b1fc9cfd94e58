import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from exopt.core.numbers import dot, matrix
from exopt.solvers.definiteness import classify, quadratic_form
from exopt.solvers.linear_algebra import apply


@st.composite
def symmetric(draw):
    n = draw(st.integers(1, 4))
    upper = {(i, j): draw(st.integers(-2, 2)) for i in range(n) for j in range(i, n)}
    return matrix([[upper[min(i, j), max(i, j)] for j in range(n)] for i in range(n)])


@given(symmetric())
def test_the_squares_have_the_signs_of_the_eigenvalues(S):
    found, eigenvalues = classify(S), np.linalg.eigvalsh(np.array(S, dtype=float))
    assert sum(c > 0 for c, _ in found.squares) == sum(eigenvalues > 1e-9)
    assert sum(c < 0 for c, _ in found.squares) == sum(eigenvalues < -1e-9)
    assert (found.nature == "positive-definite") == all(eigenvalues > 1e-9)
    v = matrix([[3, -5, 7, 11][: len(S)]])[0]
    assert sum(c * dot(form, v) ** 2 for c, form in found.squares) == quadratic_form(S, v)


@given(symmetric())
def test_each_witness_shows_what_it_claims(S):
    found = classify(S)
    assert found.positive is None or quadratic_form(S, found.positive) > 0
    assert found.negative is None or quadratic_form(S, found.negative) < 0
    assert found.null is None or (any(found.null) and not any(apply(S, found.null)))


def test_non_negative_leading_minors_do_not_make_a_matrix_positive():
    found = classify(matrix([[0, 0], [0, -1]]))
    assert (found.minors, found.nature) == ((0, 0), "negative-semidefinite")
