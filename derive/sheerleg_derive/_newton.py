"""Safeguarded Newton searches, one evaluation at a time.

A search is a flat tuple. It starts with the trial values of the unknowns, and ends with a count of evaluations, which
becomes 0 once those values are the answer, or a negative code once they are NaN. A kernel runs

    search = start_root(guess)
    while search[-1] > 0:
        search = step_root(search, equations(search[0], ...))

Nothing here branches on a number: `_pick` chooses between two results. So the same code runs on floats, and compiles to
straight machine code that steps several points of a sweep at once.

A small residual or a small step proves nothing: exp(-x) has the one, and 1/x beside its pole the other. An answer is
taken when the Jacobian has also stayed the same over a whole Newton step, which is Kantorovich's condition for a root.
"""

import math
import operator
from collections.abc import Iterable, Sequence
from functools import reduce
from typing import Any

NOT_CONVERGED, NOT_BRACKETED = -1.0, -2.0
# A float or a bool, or what stands for one while compiling.
Value = Any
Values = Sequence[Value]
Search = tuple[float, ...]
# Shares of a residual's terms: one more step reaches rounding from the first, and the second is near rounding.
_CLOSE, _SETTLED = 1e-9, 1e-13
_STEADY = 0.001
# What the last move was. A return is Newton's step after a nudge. Any other share is that of a step cut short.
_RETURN, _NEWTON, _ALTERED, _START, _NUDGE = 1.1, 1.0, 0.9, 0.0, -1.0
_MOST_FOR_ROOT, _MOST_FOR_MINIMUM = 300.0, 5000.0


def start_root(guess: Values) -> Search:
    return (*guess, *guess, *[0.0] * (2 * len(guess) + 2), _START, 1.0)


def step_root(search: Values, found: Values, usual: bool = False) -> Search:
    """Newton's method with a line search. `found` has the residuals, their terms' sizes, and the Jacobian by rows."""
    n = len(search) // 4 - 1
    x, base, before, weights, (merit, old_determinant, share, count) = _rows(search, n, n, n, n, 4)
    residuals, terms, *jacobian = _rows(found, *[n] * (n + 2))
    last = [new - old for new, old in zip(x, base, strict=True)]
    step, determinant = eliminate(jacobian, [-one for one in residuals])
    sizes, close, settled, linear = _judge(x, last, residuals, before, terms, jacobian)
    valued, regular = _finite(residuals), _finite(step) & _finite(sizes)

    reached = _sum(_square(weight * one) for weight, one in zip(weights, residuals, strict=True))
    steady = (share >= _NEWTON) & close & linear & _alike(determinant, old_determinant) & regular
    # At a corner the Jacobian jumps, but a step leads straight back to it. A multiple root is neared slowly.
    stopped = (share == _RETURN) & (reached <= 1e-6 * merit)
    stopped |= _all(abs(change) <= 1e-11 * abs(one) for change, one in zip(last, x, strict=True))
    converged = steady | ((share >= _NEWTON) & settled & stopped & (determinant == determinant))
    converged |= _all(one == 0.0 for one in [*x, *residuals])
    answer = [one + _pick(regular, change, 0.0) for one, change in zip(x, step, strict=True)]

    # In a dip of the residual that holds no root, only a step uphill leads out.
    lower = (reached <= merit * (1.0 - 1e-4 * share)) | ((share <= 1e-3) & (reached <= 1e4 * merit))
    accepted = (valued & (lower | close | (share <= _START))) | (share == _START)
    cut = _pick(share == _NUDGE, -0.5, _pick(reached <= 4.0 * merit, 0.5, _pick(valued, 0.1, 0.25)))
    cut = _pick((share > _START) & (share < 1e-4) & _no(reached <= 1e4 * merit), 0.01, cut)

    # No share of x is ever small beside a multiple root at zero, so zero itself is tried.
    late = (count >= 40.0) & (count < 44.0)
    to_zero = [late & (abs(one + change) <= 0.9 * abs(one)) for one, change in zip(x, step, strict=True)]
    nudged = settled | _no(regular)
    if n > 1:
        # One equation may start on a pole, where no step would move it.
        pairs = zip(residuals, sizes, strict=True)
        nudged |= (share == _START) & _any((one != 0.0) & (abs(one) <= _SETTLED * size) for one, size in pairs)
    moves = _picks(nudged, _nudge(x, last, share), list(map(_pick, to_zero, [-one for one in x], step)))
    reaches = [_dot(map(abs, row), map(abs, step)) + 1e-6 * size for row, size in zip(jacobian, sizes, strict=True)]
    scales = [_pick(one > 1e-300, _over(1.0, one), 0.0) for one in reaches]
    level = _sum(_square(scale * one) for scale, one in zip(scales, residuals, strict=True))
    kind = _pick(nudged, _NUDGE, _pick(_any(to_zero), _ALTERED, _pick(share == _NUDGE, _RETURN, _NEWTON)))
    if usual:
        onward = [*map(operator.add, x, step), *x, *residuals, *scales, level, determinant, _NEWTON]
        plain = accepted & _no(nudged) & (share >= _START) & (count < 40.0)
        return (*onward, _pick(steady, 0.0, _pick(plain, count + 1.0, math.nan)))
    onward = [*map(operator.add, x, moves), *x, *residuals, *scales, level, determinant, kind]
    back = [old + cut * change for old, change in zip(base, last, strict=True)]
    back += [*base, *before, *weights, merit, old_determinant, _pick(share == _NUDGE, _NUDGE, share * cut)]
    failed = (count >= _MOST_FOR_ROOT) | ((count == 3.0) & _no(valued) & _no(merit == merit))
    return _ended(_picks(accepted, onward, back), count + 1.0, answer, converged, failed)


def usual_step_root(search: Values, found: Values) -> Search:
    """`step_root` without its remedies, which is quicker. Its count is NaN where one of them is needed."""
    return step_root(search, found, usual=True)


def start_minimum(guess: Values) -> Search:
    return (*guess, *guess, *[0.0] * (len(guess) + 3), math.inf, _START, 1.0)


def step_minimum(search: Values, found: Values, usual: bool = False) -> Search:
    """Newton's method with a modified Cholesky factor, and a limit on the energy that one step may release.

    `found` has the energy and its terms' size, the gradient and its terms' sizes, the radians that a unit of each
    unknown turns any sine by, and the Hessian's lower triangle.
    """
    n = len(search) // 3 - 2
    x, base, before, (old_energy, old_curve, old_determinant, limit, share, count) = _rows(search, n, n, n, 6)
    (energy, energy_terms), gradient, terms, turns, *triangle = _rows(found, 2, n, n, n, *range(1, n + 1))
    hessian = [[triangle[max(i, j)][min(i, j)] for j in range(n)] for i in range(n)]
    last = [new - old for new, old in zip(x, base, strict=True)]
    sizes, close, settled, linear = _judge(x, last, gradient, before, terms, hessian)
    valued = _finite([energy, *gradient])

    # A step that jumps a barrier may well end lower, but then its two ends do not fit one smooth curve.
    old_slope, slope, curve = _dot(before, last), _dot(gradient, last), _curvature(hessian, last)
    fall, scale, noise = old_energy - energy, abs(old_slope) + 0.5 * abs(old_curve), _SETTLED * energy_terms
    # A step of a few last digits is not the one that was meant.
    scale += _sum(abs(row[-1]) * _square(_SETTLED * one) for row, one in zip(triangle, x, strict=True))
    fits = (fall + noise >= -0.05 * old_slope) & (abs(curve - old_curve) <= 3.0 * scale)
    fits &= abs(fall + 0.5 * (old_slope + slope) + (old_curve - curve) * (1 / 12)) <= 0.005 * scale + noise
    fits &= abs(slope - old_slope - 0.5 * (old_curve + curve)) <= 0.1 * scale
    accepted = (valued & (fits | (close & linear) | (settled & (fall >= 0.0)) | (share <= _START))) | (share == _START)
    cut = _pick(share == _NUDGE, -0.5, _pick(abs(curve - old_curve) <= 100.0 * scale, 0.5, 0.25))
    grown = _greater(_pick(limit < math.inf, limit, 0.0), 3.0 * abs(old_slope))
    raised = _pick(share <= _START, limit, _pick(share < _ALTERED, 1.2 * abs(old_slope), grown))

    step, determinant, plain = _descend(triangle, gradient, sizes, raised, usual)
    regular = _finite(step) & _finite(sizes)
    # Where a rope just goes slack the Hessian jumps, but a step leads straight back there from either side.
    both_sides = (share == _RETURN) & (count > 4.0)
    returned = both_sides & settled & (abs(slope) <= 1e-3 * abs(old_slope))
    # A parabola may end at its lowest point, and the energy fall away beyond.
    exact = (determinant == old_determinant) & _all(one == 0.0 for one in gradient)
    converged = (both_sides | ((share == _NEWTON) & _no(exact))) & close & linear & _alike(determinant, old_determinant)
    converged = (converged | returned) & plain & regular & valued
    answer, newton_curve = list(map(operator.add, x, step)), -_dot(gradient, step)

    # Newton's method would creep up to a point of inflection for ever. A longer step passes it.
    creeping = (count >= 24.0) & plain & (share == _NEWTON) & (slope < 0.15 * old_slope) & (slope > 0.45 * old_slope)
    # A step over whole waves of a sine can fit by chance.
    stretch = _lesser(_pick(creeping, 3.0, 1.0), _over(1.0, _dot(turns, map(abs, step))))
    # A step that arrives all at once is followed by another, which is quicker proof than a nudge.
    arriving = (share == _NEWTON) & plain & (abs(slope) < 1e-3 * abs(old_slope)) & (newton_curve > 0.0)
    nudged = (settled & _no(arriving)) | _no(regular)
    if usual:
        plain &= accepted & _no(nudged) & (stretch == 1.0) & (share >= _START) & (count < 24.0) & (energy >= -1e100)
        onward = [*answer, *x, *gradient, energy, newton_curve, determinant, raised, _NEWTON]
        return (*onward, _pick(converged, 0.0, _pick(plain, count + 1.0, math.nan)))
    moves = _picks(nudged, _nudge(x, last, share), [stretch * one for one in step])
    kind = _pick(nudged, _NUDGE, _pick(plain & (stretch == 1.0), _pick(share == _NUDGE, _RETURN, _NEWTON), _ALTERED))
    next_curve = _pick(kind >= _NEWTON, newton_curve, _curvature(hessian, moves))
    onward = [*map(operator.add, x, moves), *x, *gradient, energy, next_curve, determinant, raised, kind]
    back = [old + cut * change for old, change in zip(base, last, strict=True)]
    back += [*base, *before, old_energy, cut * cut * old_curve, old_determinant, limit]
    back.append(_pick(share == _NUDGE, _NUDGE, share * cut))
    failed = (count >= _MOST_FOR_MINIMUM) | ((count == 3.0) & _no(valued) & _no(_finite([old_energy, *before])))
    # Nudges that lead nowhere count for more, so that a body with no balance does not take the full time.
    following = count + _pick((share == _NUDGE) & (count >= 12.0), 50.0, 1.0)
    return _ended(_picks(accepted, onward, back), following, answer, converged, failed | (energy < -1e100))


def usual_step_minimum(search: Values, found: Values) -> Search:
    return step_minimum(search, found, usual=True)


def start_bracket(given: Values) -> Search:
    """`given` has the two ends, and a guess or NaN."""
    first, second = (_pick(abs(end) == math.inf, _pick(end > 0.0, 1e150, -1e150), end) for end in given[:2])
    return (first, first, second, given[2], math.inf, math.nan, math.nan, 0.0, 1.0)


def step_bracket(search: Values, found: Values) -> Search:
    """Newton's method inside a bracket, and bisection where that is slow. `found` is as for `step_root`.

    Counts 1 and 3 try the ends, and 2 and 4 try just inside an end that has no value. From then on the residual is
    negative at `below` and positive at `above`. If neither end is so, but one is zero to rounding, that is `touch`.
    """
    x, below, above, guess, last, old_slope, touch, touch_sign, count = search
    residual, terms, slope = found
    size, valued = terms + abs(slope * x), residual == residual
    sign = _pick(residual > 0.0, 1.0, _pick(residual < 0.0, -1.0, 0.0))
    zero = (residual == 0.0) | ((abs(residual) <= 1e-14 * size) & (size < math.inf))
    at_first, at_second, inside = count < 3.0, (count >= 3.0) & (count < 5.0), count >= 5.0

    # After the first end, `touch_sign` holds its sign.
    crosses = touch_sign * sign < 0.0
    first_touches = _no(crosses) & (touch == touch) & _no(zero & (sign == 0.0) & (touch_sign != 0.0))
    rising = _pick(crosses | first_touches, sign, -touch_sign) >= 0.0
    unbracketed = at_second & _no(crosses | first_touches | zero)
    side = _pick(sign == 0.0, touch_sign, sign)
    ends = _picks(rising, [below, x], [x, below])
    ends = _picks(inside, _picks(valued, _picks(side < 0.0, [x, above], [below, x]), [below, above]), ends)
    low, high = _lesser(*ends), _greater(*ends)

    step = -_over(residual, slope)
    # At a pole the sign changes too, but against the slope.
    agrees = _pick(ends[1] > ends[0], slope, -slope) > 0.0
    smooth = inside & agrees & (size < math.inf)
    converged = smooth & (abs(residual) <= _CLOSE * size) & (abs(slope - old_slope) <= _STEADY * abs(slope))
    converged |= smooth & (abs(step) <= 4e-15 * abs(x)) & (residual != 0.0)
    converged |= smooth & (abs(residual) <= 4e-16 * terms) & _no(touch == touch)
    answer = _pick(converged, _lesser(_greater(x + step, low), high), x)
    # A residual that has only underflowed, or rounded to zero on its way to a limit, has no slope to speak of.
    sharp = (x == 0.0) | (abs(slope) * (abs(x) + abs(above - below)) > 1e-6 * terms + 1e-290)
    converged |= (residual == 0.0) & (sharp | (inside & _no(touch == touch)))
    closed = inside & (high - low <= 4e-16 * abs(x) + 1e-300)
    # Beside a pole, too, rounding can change the residual by as much as it is.
    rounded = closed & (abs(residual) <= _CLOSE * terms) & (abs(residual) <= 1e-3 * guess)
    touched = rounded & (abs(x - touch) <= 1e-4 * abs(touch)) & _no(converged)
    converged |= touched | (rounded & _no(touch == touch))

    def within(value: Value) -> Value:
        return (value > low) & (value < high)

    # Late in a search every second step is a bisection, which bounds its length.
    newton = inside & within(x + step) & (abs(step) <= 0.5 * last) & ((count < 40.0) | _no(old_slope == old_slope))
    trial = _pick(newton, x + step, _pick(at_second & within(guess), guess, _middle(low, high, count)))
    trial = _pick(valued, trial, 0.7 * x + 0.3 * below)
    moved = _pick(inside, _pick(newton, abs(step), 0.5 * (high - low)), math.inf)
    # After the first end `last` holds the size of its residual, and after the second `guess` holds the larger one.
    height = _pick(abs(residual) < math.inf, abs(residual), 0.0)
    onward = [trial, *ends, _pick(inside, guess, _greater(last, height)), moved, _pick(newton, slope, math.nan)]
    at_touch = [_pick(first_touches, below, x), _pick(first_touches ^ rising, 1.0, -1.0)]
    onward += _picks(inside, [touch, touch_sign], _picks(crosses, [math.nan, 1.0], at_touch))
    onward = _picks(at_first, [above, x, above, guess, height, math.nan, _pick(zero, x, math.nan), sign], onward)

    moved_in = (count == 2.0) | (count == 4.0)
    # The sign at a pole means nothing. At zero it is most often that of a logarithm, which does.
    retry = _no(inside) & (_no(valued) | ((abs(residual) == math.inf) & (x != 0.0) & _no(moved_in)))
    inward = x + 1e-13 * (_pick(at_first, above, below) - x)
    following = _pick(retry | inside, count + 1.0, _pick(at_first, 3.0, 5.0))
    unbracketed = (unbracketed & _no(retry)) | (retry & moved_in)
    failed, code = closed | unbracketed | (count >= _MOST_FOR_ROOT), _pick(unbracketed, NOT_BRACKETED, NOT_CONVERGED)
    state = _picks(retry, [inward, *search[1:-1]], onward)
    return _ended(state, following, [_pick(touched, touch, answer)], converged, failed, code)


def _middle(low: Value, high: Value, count: Value) -> Value:
    """Halfway in value at first, and later in magnitude, so that a bracket of any width closes in 64 more halvings."""
    small, large = _greater(_lesser(abs(low), abs(high)), 1e-308), _greater(abs(low), abs(high))
    geometric = _pick(high > 0.0, 1.0, -1.0) * _root(small) * _root(large)
    straddles = (low < 0.0) & (high > 0.0)
    wide = _pick(straddles, 0.0, geometric)
    return _pick((count >= 16.0) & (straddles | (large > 4.0 * small)), wide, 0.5 * low + 0.5 * high)


def _judge(
    x: Values, last: Values, residuals: Values, before: Values, terms: Values, jacobian: Sequence[Values]
) -> tuple[Values, Value, Value, Value]:
    """Each residual's scale; whether all are close, and settled; and whether this Jacobian gives the last step too."""
    # An unknown that is zero by symmetry holds only what rounding in the others has left there.
    noise = 1e-14 * reduce(_greater, map(abs, last)) + 1e-20 * reduce(_greater, map(abs, x))
    slack = [_pick(abs(one) <= noise, noise, 0.0) for one in x] if len(x) > 1 else []
    spans = [abs(one) + abs(change) for one, change in zip(x, last, strict=True)]
    spans = [one + 1e9 * more for one, more in zip(spans, slack, strict=True)] if slack else spans
    sizes = [size + _dot(map(abs, row), spans) for size, row in zip(terms, jacobian, strict=True)]
    close, settled = (
        _all(abs(one) <= share * size for one, size in zip(residuals, sizes, strict=True)) & _finite(sizes)
        for share in (_CLOSE, _SETTLED)
    )
    moves = [_STEADY * abs(one) for one in last]
    allowed = [_dot(map(abs, row), map(operator.add, moves, slack) if slack else moves) for row in jacobian]
    if slack:
        # One equation may be down to rounding while the others still move.
        allowed = [one + 1e-15 * size for one, size in zip(allowed, terms, strict=True)]
    linear = _all(abs(_dot(row, last) + old) <= most for row, old, most in zip(jacobian, before, allowed, strict=True))
    return sizes, close, settled, linear


def _alike(determinant: Value, old: Value) -> Value:
    """A change in a soft direction hides in the rows of a Jacobian, but not in its determinant."""
    return (determinant == old) | (abs(determinant - old) <= _STEADY * abs(determinant))


def _nudge(x: Values, last: Values, share: Value) -> Values:
    """A small move in no special direction, off a singular point or one that is not yet shown to be the answer.

    It goes to the far side from where the search came. It grows, and changes side, while it is repeated.
    """
    pattern = [(-1) ** place * math.sqrt(1 + 0.7 * place) for place in range(len(x))]
    largest, side = reduce(_greater, map(abs, x)), _pick(_dot(pattern, last) >= 0.0, 1.0, -1.0)
    sizes = [_pick(abs(one) > 1e-13 * largest + 1e-30, 1e-9 * abs(one), 1e-10) for one in x]
    first = [side * way * size for way, size in zip(pattern, sizes, strict=True)]
    return _picks(share == _NUDGE, [-30.0 * one for one in last], first)


def eliminate(matrix: Sequence[Values], right: Values) -> tuple[Values, Value]:
    """Gaussian elimination with scaled partial pivoting. Returns the solution and the size of the determinant.

    That is NaN if a pivot is all that rounding has left of its terms.
    """
    n, determinant = len(right), 1.0
    rows = [[*row, side, reduce(_greater, map(abs, row))] for row, side in zip(matrix, right, strict=True)]
    for k in range(n):
        for i in range(k + 1, n):
            top, other = rows[k], rows[i]
            swap = abs(other[k]) * top[-1] > abs(top[k]) * other[-1]
            rows[k], rows[i] = _picks(swap, other, top), _picks(swap, top, other)
        pivot = abs(rows[k][k])
        if k:
            pivot = _pick(pivot > 1e-12 * _sum(abs(rows[k][m] * rows[m][k]) for m in range(k)), pivot, math.nan)
        determinant, rows[k][k] = determinant * pivot, _over(1.0, rows[k][k])
        for row in rows[k + 1 :]:
            row[k] = factor = row[k] * rows[k][k]
            row[k + 1 : -1] = [a - factor * b for a, b in zip(row[k + 1 : -1], rows[k][k + 1 : -1], strict=True)]
    solution: list[Value] = []
    for k in reversed(range(n)):
        solution.insert(0, _less(rows[k][n], rows[k][k + 1 : n], solution) * rows[k][k])
    return solution, determinant


def _descend(
    triangle: Sequence[Values], gradient: Values, sizes: Values, limit: Value, usual: bool
) -> tuple[Values, Value, Value]:
    """A step downhill, by L D L^T; the determinant; and whether the Hessian is positive definite and was left as it is.

    A pivot is raised until the step along its own direction releases no more energy than `limit`.
    """
    n, determinant, plain, per_limit = len(gradient), 1.0, [], _over(1.0, limit)
    largest = reduce(_greater, map(abs, gradient))
    scaled: list[list[Value]] = [[] for _ in range(n)]
    lower: list[list[Value]] = [[] for _ in range(n)]
    loads: list[Value] = []
    step: list[Value] = []
    for j in range(n):
        pivot, load = _less(triangle[j][j], scaled[j], lower[j]), _less(-gradient[j], lower[j], loads)
        least = 1e-11 * (abs(triangle[j][j]) + abs(triangle[j][j] - pivot))
        flat = abs(pivot) <= least
        plain.append((pivot > least) & (pivot >= load * load * per_limit))
        used = pivot
        if not usual:
            load = _pick(flat & (abs(load) <= _SETTLED * sizes[j]), 0.0, load)
            used = _greater(_pick(pivot > 0.0, pivot, -0.3 * pivot), load * load * per_limit)
            # With no curvature it is the steepest way down, and one unit long until there is a limit.
            steepest = _greater(abs(load), largest)
            steepest = _pick(per_limit == 0.0, steepest, steepest * steepest * per_limit)
            used = _pick(flat, _pick(load == 0.0, 1.0 + least, steepest), used)
        determinant, inverse = determinant * pivot, _over(1.0, used)
        for i in range(j + 1, n):
            scaled[i].append(_less(triangle[i][j], scaled[i], lower[j]))
            lower[i].append(scaled[i][j] * inverse)
        loads.append(load)
        step.append(load * inverse)
    for j in reversed(range(n)):
        step[j] = _less(step[j], [row[j] for row in lower[j + 1 :]], step[j + 1 :])
    return step, determinant, _all(plain)


def _curvature(hessian: Sequence[Values], way: Values) -> Value:
    return _dot([_dot(row, way) for row in hessian], way)


def _ended(
    state: Values, count: Value, answer: Values, converged: Value, failed: Value, code: Value = NOT_CONVERGED
) -> Search:
    n = len(answer)
    values = _picks(converged, answer, _picks(failed, [math.nan] * n, state[:n]))
    return (*values, *state[n:], _pick(converged, 0.0, _pick(failed, code, count)))


def _rows(values: Values, *lengths: int) -> list[Values]:
    return [values[sum(lengths[:place]) :][:length] for place, length in enumerate(lengths)]


def _pick(condition: Value, yes: Value, no: Value) -> Value:
    return condition.pick(yes, no) if hasattr(condition, "pick") else yes if condition else no


def _picks(condition: Value, yes: Values, no: Values) -> list[Value]:
    return [_pick(condition, one, other) for one, other in zip(yes, no, strict=True)]


def _over(top: Value, bottom: Value) -> Value:
    try:
        return top / bottom
    except ZeroDivisionError:
        return top * math.copysign(math.inf, bottom)


def _root(value: Value) -> Value:
    return value.sqrt() if hasattr(value, "pick") else math.sqrt(value)


def _no(condition: Value) -> Value:
    return condition ^ True


def _all(conditions: Iterable[Value]) -> Value:
    return reduce(operator.and_, conditions)


def _any(conditions: Iterable[Value]) -> Value:
    return reduce(operator.or_, conditions)


def _finite(values: Values) -> Value:
    return _sum(map(abs, values)) < math.inf


def _lesser(a: Value, b: Value) -> Value:
    return _pick(a < b, a, b)


def _greater(a: Value, b: Value) -> Value:
    return _pick(a > b, a, b)


def _square(value: Value) -> Value:
    return value * value


def _sum(values: Iterable[Value]) -> Value:
    return reduce(operator.add, values)


def _dot(first: Iterable[Value], second: Iterable[Value]) -> Value:
    return _sum(map(operator.mul, first, second))


def _less(value: Value, first: Values, second: Values) -> Value:
    """The value less a dot product, which may be empty."""
    return reduce(operator.sub, map(operator.mul, first, second), value)
