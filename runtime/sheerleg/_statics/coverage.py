"""Flag the answers that a booklet's table cannot support. Every limit here is assumed; the manual shows the errors."""

from collections.abc import Container
from typing import Any, NamedTuple

import numpy as np

from sheerleg._case.faults import Faults, Flags
from sheerleg._geometry.mesh import Mesh
from sheerleg._sweep.jit import on_arrays
from sheerleg_kernels.afloat import liquid_volume

MOST_HEEL = 10.0
# The error in KM, in breadths: for each degree of trim, for each depth from the nearest row, and with no KM at all.
_KM_PER_TRIM, _KM_OFF_ROW, _KM_GUESSED = 0.01, 0.15, 0.08
# The share of her depth by which her draft may be from the nearest row.
_MOST_OFF_ROW = 0.1
# With no KM, a list of more degrees than this is a guess.
_SMALL_HEEL = 0.5


class BookletFaults(NamedTuple):
    draft: int
    angle: int
    doubtful: int

    def of(self, hull: Mesh, density: Any, displacement: Any, heel: Any, trim: Any, gm: Any = np.nan) -> Flags:
        """The flags of some conditions of a hull that was fitted to a booklet. A NaN is no fault."""
        booklet = hull.booklet
        assert booklet
        volume = on_arrays(liquid_volume)(density, displacement)
        # Past the ends of the table, KM goes on by a slope that is assumed, and its error grows twice as fast.
        off_row = np.interp(volume, booklet.volumes, booklet.off_row)
        past = (volume < booklet.volumes[1]) | (volume > booklet.volumes[-2])
        outside = (volume < booklet.volumes[0]) | (volume > booklet.volumes[-1]) | (off_row > _MOST_OFF_ROW)
        tilted = (abs(heel) > MOST_HEEL) | (abs(trim) > booklet.most_trim)
        no_km = "KM" in booklet.guessed
        shares = _KM_PER_TRIM * abs(trim) + _KM_OFF_ROW * off_row * (1 + past) + _KM_GUESSED * no_km
        error = np.ptp(hull.bounds[:, 1]) * shares
        doubtful = (abs(gm) < error) | (no_km & np.isfinite(gm) & (abs(heel) > _SMALL_HEEL)) | booklet.fits_poorly
        return np.asarray(self.draft * outside | self.angle * tilted | self.doubtful * doubtful)

    def needing(self, hull: Mesh, columns: Container[str]) -> int:
        """The flag of an answer that rests on these columns."""
        return self.doubtful if hull.booklet and any(name in columns for name in hull.booklet.guessed) else 0

    def messages(self, hull: Mesh, columns: Container[str]) -> dict[int, str]:
        """Fuller words for a single run."""
        if not (booklet := hull.booklet):
            return {}
        lacking = [name for name in booklet.guessed if name in columns]
        cause = "her stability is in doubt: GM is too near zero, or her list too large, for a KM that the booklet " + (
            "does not give" if "KM" in booklet.guessed else "gives only for an even keel, at its rows"
        )
        cause = f"the answer rests on {', '.join(lacking)}, which the booklet does not give" if lacking else cause
        return {
            self.draft: f"a draft is outside the booklet's drafts, which cover {booklet.volumes[0]:,.0f} to "
            f"{booklet.volumes[-1]:,.0f} m³, or is far from any row; the hull's shape there is assumed",
            self.angle: f"a result is for over {MOST_HEEL:g} degrees of heel or {booklet.most_trim:g} of trim, where "
            "it depends on a shape that the booklet does not give",
            self.doubtful: "the hull fits the booklet poorly" if booklet.fits_poorly else cause,
        }


def add_booklet_faults(faults: Faults) -> BookletFaults:
    return BookletFaults(
        faults.add("booklet_draft", "a draft is outside the booklet's table, or far from any of its rows"),
        faults.add("booklet_angle", "a result is for a heel or a trim that is too large for a booklet's table"),
        faults.add(
            "booklet_doubtful",
            "the answer rests on what the booklet does not give: a column that it lacks or that the hull fits poorly, "
            "KM at this trim and draft, or the buoyancy of each section",
        ),
    )
