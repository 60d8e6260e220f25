"""Cut triangles at a level."""

import numpy as np

from sheerleg._geometry.mesh import Indices, cones
from sheerleg._sweep.memory import Floats


def plan_areas(triangles: Floats) -> Floats:
    """Positive where a triangle faces up."""
    (xa, xb, xc), (ya, yb, yc) = triangles[..., 0].T, triangles[..., 1].T
    return np.asarray(((xb - xa) * (yc - ya) - (yb - ya) * (xc - xa)) / 2)


def zero_between(p: Floats, q: Floats, at_p: Floats, at_q: Floats) -> Floats:
    """Where the height is zero between two points. It is the same to the last bit from either end."""
    swap = (abs(at_p) > abs(at_q)) | ((abs(at_p) == abs(at_q)) & (at_p > at_q))
    near, far = np.where(swap[:, None], q, p), np.where(swap[:, None], p, q)
    return np.asarray(near + (np.minimum(abs(at_p), abs(at_q)) / abs(at_p - at_q))[:, None] * (far - near))


def clip(triangles: Floats, heights: Floats, or_on: bool = False) -> tuple[Floats, Indices]:
    """The parts of triangles where a height is positive, and the triangle that each is from."""
    inside = heights > 0
    count = inside.sum(axis=1)
    whole = np.flatnonzero((heights >= 0).all(axis=1) & ((count > 0) | or_on))
    pieces, parents = [triangles[whole]], [whole]
    for corners_in in (1, 2):
        cut = np.flatnonzero((count == corners_in) & (heights < 0).any(axis=1))
        lone = (inside[cut] == (corners_in == 1)).argmax(axis=1)
        (a, at_a), (b, at_b), (c, at_c) = ((triangles[cut, k], heights[cut, k]) for k in (lone, lone - 2, lone - 1))
        ab, ca = zero_between(a, b, at_a, at_b), zero_between(c, a, at_c, at_a)
        for piece in [(a, ab, ca)] if corners_in == 1 else [(ab, b, c), (ab, c, ca)]:
            pieces.append(np.stack(piece, axis=1))
            parents.append(cut)
    return np.concatenate(pieces), np.concatenate(parents)


def volume_under(triangles: Floats, level: float) -> float:
    """Of a closed mesh. With their apex at that level, the cut face has no cone."""
    below, _ = clip(triangles, level - triangles[..., 2])
    return float(cones(below, np.r_[triangles[0, 0, :2], level])[:, 0].sum())
