"""Proofs of `models._grounding`."""

from sympy import Matrix

from sheerleg_derive._proofs import proof
from sheerleg_derive._proofs._geometry import FORWARD, PORT, UP
from sheerleg_derive._proofs._subject import Residuals, Subject
from sheerleg_derive.models import _grounding


@proof(_grounding.equivalent_masses, "the shares add up to one, and have no moment about the point")
def _(at: Subject, point: Matrix, origin: Matrix, arms: Matrix) -> Residuals:
    shares = at().shares
    places = [origin, *(origin + arm * axis for arm, axis in zip(arms, (FORWARD, PORT, UP), strict=True))]
    yield sum(shares) - 1
    yield Matrix.hstack(*(place - point for place in places)) * shares
