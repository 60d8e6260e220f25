"""The numbers of one run, as compiled code reads them."""

from typing import Any, NamedTuple

from sheerleg._sweep.jit import in_loop
from sheerleg._sweep.memory import Floats
from sheerleg._sweep.records import Record
from sheerleg_kernels import mooring

# The fields that the solver adds to the numbers of a `Mooring`.
CASE_FIELDS = (
    # Switches, each 1 or 0. `weather` turns the wind and the current on.
    "froude_krylov relative starts_steady weather "
    # She floats free with G at `rest_Z`. The waterplane is taken as a rectangle, and drag acts at `drag_z`.
    "mass xg zg rest_Z rest_pitch draft mean_draft area gml length breadth middle drag_z "
    "gyradius heave_frequency pitch_frequency start_Z start_pitch residual "
    # No crest is higher than `max_crest`, and no second derivative of the head is more than `curvature`.
    "components max_crest curvature highest_k typical_k shortest_period"
)
# Those that it adds to a `Line`. The anchor is at X = `anchor`, and `abeam` to port of the fairlead.
LINE_FIELDS = "anchor abeam taut H V snaps impulse"


class State(NamedTuple):
    """The place of G in the world, the pitch in degrees, and their rates. `q` is in radians a second."""

    X: float
    Z: float
    pitch: float
    u: float
    w: float
    q: float


class Model(NamedTuple):
    """A row of `profile` is x, z and the breadth of the edge that ends there. `deck` is the deck edge, as x and z."""

    case: Record
    lines: Record
    profile: Floats
    deck: Floats
    waves: Floats


@in_loop
def hull_point(case: Record, state: State, x: float, z: float) -> Any:
    """The arm from G to a point of the hull, and the point's velocity, as the kernel `carried` names them."""
    return mooring.carried(state.pitch, (state.u, state.w, state.q), (x, z), (case.xg, case.zg))
