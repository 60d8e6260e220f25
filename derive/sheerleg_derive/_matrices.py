"""Write out matrix expressions entry by entry. SymPy's own inverse simplifies as it goes, and may never finish."""

import operator
from functools import cache, reduce

from sympy import (
    Add,
    Basic,
    Determinant,
    Expr,
    Inverse,
    MatAdd,
    MatMul,
    MatPow,
    Matrix,
    MatrixBase,
    S,
    Trace,
    Transpose,
    eye,
)
from sympy.matrices.expressions.matexpr import MatrixElement, MatrixExpr, MatrixSymbol

from sheerleg_derive._errors import DerivationError
from sheerleg_derive._graph import parts
from sheerleg_derive._implicit import MOST_UNKNOWNS
from sheerleg_derive._solution import linear

MOST_ENTRIES = 2000
# Up to this size an inverse is a formula with one division. A larger one is solved for, with pivoting.
_BY_COFACTORS, _LARGEST_DETERMINANT = 4, 8


def entries_of(matrix: MatrixExpr | MatrixBase) -> Matrix:
    if isinstance(matrix, MatrixBase):
        return Matrix(matrix).applyfunc(with_entries)
    if not all(S(size).is_Integer for size in matrix.shape) or matrix.rows * matrix.cols > MOST_ENTRIES:
        raise DerivationError(f"{matrix!s:.60} must have a fixed shape, with {MOST_ENTRIES:,} entries at most")
    if isinstance(matrix, MatMul):
        scale, factors = matrix.as_coeff_matrices()
        found = _applied(factors[-1], None)
        for factor in reversed(factors[:-1]):
            found = _applied(factor, found)
        return with_entries(scale) * found
    if isinstance(matrix, MatAdd):
        return reduce(operator.add, map(entries_of, matrix.args))
    if isinstance(matrix, Transpose):
        return entries_of(matrix.arg).T
    if isinstance(matrix, MatPow) and matrix.exp.is_Integer and abs(matrix.exp) <= MOST_ENTRIES:
        base = _applied(Inverse(matrix.base) if matrix.exp < 0 else matrix.base, None)
        return reduce(operator.mul, [base] * abs(matrix.exp), eye(matrix.rows))
    return Matrix(matrix.as_explicit())


def with_entries(value: Expr) -> Expr:
    """With each determinant, trace and entry of a matrix expression written in the entries of its symbols."""
    found = {one: plain for one in parts([value], {}) if (plain := _scalar(one)) is not None}
    return value.xreplace(found) if found else value


def _scalar(part: Basic) -> Expr | None:
    if isinstance(part, Determinant):
        return _determinant(entries_of(part.arg))
    if isinstance(part, Trace):
        return entries_of(part.arg).trace()
    if isinstance(part, MatrixElement) and not isinstance(part.parent, MatrixSymbol):
        return entries_of(part.parent)[part.i, part.j]
    return None


def _applied(factor: MatrixExpr, right: Matrix | None) -> Matrix:
    """The factor, times what is on its right if anything is."""
    if not isinstance(factor, Inverse):
        return entries_of(factor) if right is None else entries_of(factor) * right
    matrix = entries_of(factor.arg)
    n, right = matrix.rows, eye(matrix.rows) if right is None else right
    if n > MOST_UNKNOWNS:
        raise DerivationError(f"an inverse can have {MOST_UNKNOWNS} rows at most; for more, use LUsolve")
    if n > _BY_COFACTORS:
        return Matrix([linear(n)(*matrix, *right[:, column], *[S.Zero] * n) for column in range(right.cols)]).T
    adjugate = Matrix(n, n, lambda i, j: (-1) ** (i + j) * _determinant(matrix.minor_submatrix(j, i)))
    return adjugate * right * (1 / _determinant(matrix))


def _determinant(matrix: Matrix) -> Expr:
    """By minors, each of which is built once. It has no division, and so no pivot that could vanish."""
    if matrix.rows > _LARGEST_DETERMINANT:
        raise DerivationError(f"a determinant can have {_LARGEST_DETERMINANT} rows at most")

    @cache
    def minor(columns: tuple[int, ...]) -> Expr:
        row = matrix.rows - len(columns)
        terms = ((-1) ** k * matrix[row, one] * minor(columns[:k] + columns[k + 1 :]) for k, one in enumerate(columns))
        return Add(*terms) if columns else S.One

    return minor(tuple(range(matrix.cols)))
