"""The numbers of one run, as records that compiled code reads by name."""

from collections.abc import Sequence
from typing import NamedTuple

from sheerleg._case.rows import Chunk, records
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.records import Record

# X and Z of G, pitch in degrees, and their rates; that of pitch is in radians a second.
State = tuple[float, float, float, float, float, float]
Three = tuple[float, float, float]

_MOTIONS = ("surge", "heave", "pitch")
_BARGE = {
    **{key: key for key in ("density", "gravity", "air_density")},
    **{key: f"motion.{key}" for key in ("duration", "settle", "heave_drag", "tolerance")},
    "gyradius": "motion.pitch_gyradius",
    **{f"added_{part}": f"motion.added_mass.{part}" for part in _MOTIONS},
    **{f"damping_{part}": f"motion.damping.{part}" for part in _MOTIONS},
    **{key: f"sea.{key}" for key in ("depth", "wave_height", "wave_period", "wavelength")},
    "ramp_start": "sea.ramp.1",
    "ramp_end": "sea.ramp.2",
    **{f"wind_{key}": f"wind.{key}" for key in ("speed", "area", "drag", "centre")},
    **{f"current_{key}": f"current.{key}" for key in ("speed", "area", "drag")},
}
_BARGE_FOUND = (
    # The model's switches, each 1 or 0.
    "pushes relative steady weather "
    # She floats free with G at `rest_Z`. The waterplane is taken as a rectangle, and drag acts at `drag_z`.
    "mass xg zg rest_Z rest_pitch draft mean_draft area gml length middle drag_z heave_frequency pitch_frequency "
    "residual "
    # The sea, whose `reach` bounds its height and `curvature` its second derivative.
    "gamma components reach curvature highest_k typical_k shortest_period"
)
_LINE = {
    **{key: key for key in ("length", "ea", "weight", "damping", "heading", "span", "pretension")},
    **{key: key for key in ("breaking_load", "safety_factor")},
    "x": "fairlead.x",
    "z": "fairlead.z",
}
_LINE_FOUND = "anchor abeam taut H V snaps impulse"


class Model(NamedTuple):
    """A row of `profile` is x, z and the breadth of the edge that ends there. `deck` is the deck edge, as x and z."""

    barge: Record
    lines: Record
    profile: Floats
    deck: Floats
    waves: Floats


def barges(chunk: Chunk) -> Record:
    return records(chunk.numbers(list(_BARGE.values())), _BARGE, _BARGE_FOUND)


def lines(chunk: Chunk, paths: Sequence[str]) -> Record:
    return records(chunk.tables(paths, list(_LINE.values())), _LINE, _LINE_FOUND)
