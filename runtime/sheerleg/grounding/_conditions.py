"""The results and flags of one step: as she lies, as she comes off, and at low water."""

import math

from sheerleg._statics.afloat import NEUTRAL, balance, least_freeboard
from sheerleg._statics.faults import NOT_FOUND
from sheerleg._statics.loading import Loaded
from sheerleg._statics.step import share_equally
from sheerleg._statics.system import restore, save
from sheerleg._statics.vessel import HULL, Ship
from sheerleg._sweep.jit import inlined
from sheerleg._sweep.records import Record
from sheerleg.grounding import _flags
from sheerleg.grounding._path import clear_extremes, float_off, follow_tide, update_extremes
from sheerleg.grounding._records import Inputs, Outputs
from sheerleg.grounding._results import AFLOAT
from sheerleg.grounding._site import AT_STEP, Rest, Site, loading_of, mass_of, neutral_point, reaction_per_tide, rise_at
from sheerleg_kernels import clipping, hydrostatics, refloating, stability

_NOT_AFLOAT = AFLOAT.blank(1)


@inlined
def _drafts(site: Site, rest: Rest, draft_x: float) -> tuple[float, float, float, float]:
    """At `draft_x`, aft and forward; and the freeboard."""
    ship, R = site.ship, clipping.rotation(rest.heel, rest.trim)
    aft, fore = ship.origin[0] - ship.half_length, ship.origin[0] + ship.half_length
    return (
        hydrostatics.draft_at(R, rest.level, draft_x, ship.origin) - rise_at(site, draft_x),
        hydrostatics.draft_at(R, rest.level, aft, ship.origin) - rise_at(site, aft),
        hydrostatics.draft_at(R, rest.level, fore, ship.origin) - rise_at(site, fore),
        least_freeboard(ship, R, rest.level, site.deck),
    )


@inlined
def _gm(ship: Ship, rest: Rest) -> float:
    """NaN if rigid ground holds her on both sides."""
    return rest.gm if rest.gm < 100 * ship.half_length else math.nan


@inlined
def _water_flags(ship: Ship, pontoons: Record, rest: Rest, extremes: Record) -> int:
    """Whether the deck edge goes under on a path, and whether a pontoon is dry at its end."""
    flags = _flags.DECK_UNDER if extremes.freeboard < 0 else 0
    for pontoon in pontoons:
        R, point = clipping.rotation(rest.heel, rest.trim), (pontoon.cog_x, pontoon.cog_y, pontoon.cog_z)
        if pontoon.mass < 0 and stability.freeboard(R, rest.level, point, ship.origin) > 0:
            flags |= _flags.PONTOON_DRY
    return flags


@inlined
def upright_levers(ship: Ship, loaded: Loaded, afloat: Rest) -> tuple[float, float]:
    """GM and GZ with her held upright. The search starts from how she floats, unless that is far over."""
    trim, sea = afloat.trim if max(abs(afloat.heel), abs(afloat.trim)) < 45 else 0.0, ship.liquids[HULL]
    sea.pivot[0], sea.pivot[1], sea.pivot[2] = 0.0, 0.0, afloat.level
    found = balance(ship, loaded, 0.0, trim, True)
    return found.gm, found.gz


@inlined
def report_lying(site: Site, inputs: Inputs, i: int, step: int, rest: Rest, out: Outputs) -> int:
    """Fill in the step as she lies, and return its flags."""
    ship, system = site.ship, site.system
    aground, row, extremes = inputs.aground[i], out.lying[i, step], out.in_step[i, step]
    row.tide, row.mass, row.reaction, row.fall = inputs.tides[i, step], mass_of(system), rest.reaction, extremes.fall
    row.freeing_force = refloating.freeing_force(aground.friction, rest.reaction, aground.freeing_factor)
    row.freeing_force_low = refloating.freeing_force(aground.friction_low, rest.reaction, aground.freeing_factor)
    row.heel, row.trim, row.gm = rest.heel, rest.trim, _gm(ship, rest)
    row.draft, row.draft_aft, row.draft_fore, row.freeboard = _drafts(site, rest, aground.draft_x)
    row.reaction_per_tide, row.neutral_point = reaction_per_tide(system), neutral_point(site, rest)
    if step and len(site.contacts) > 2 and rest.reaction > 0:
        share_equally(system)
    for index in range(len(site.contacts)):
        out.forces[i, step, index].contact_reaction = system.links[index].force
    flags: int = extremes.flags | _water_flags(ship, inputs.pontoons[i, step], rest, extremes)
    flags |= _flags.UNSTABLE_AGROUND if extremes.far_over or not system.bodies[0].stable else 0
    return flags | (_flags.FALLS if extremes.fall else 0)


@inlined
def check_tides(site: Site, inputs: Inputs, i: int, step: int, rest: Rest, out: Outputs) -> int:
    """Take the tide up until she floats, and down to low water. Fill in both conditions, and return their flags."""
    ship, loaded, aground, pontoons = site.ship, loading_of(site), inputs.aground[i], inputs.pontoons[i, step]
    flood, ebb, flags = out.on_flood[i, step], out.on_ebb[i, step], 0
    clear_extremes(flood)
    clear_extremes(ebb)
    save(site.system, AT_STEP)
    if loaded.flags:
        flags = _flags.SINKS
        # She may still have floated part way through the step.
        out.afloat[i, step] = _NOT_AFLOAT[0]
    else:
        update_extremes(site, flood, rest)
        free, float_tide = float_off(site, rest, flood)
        restore(site.system, AT_STEP)
        if math.isnan(free.level) or free.reaction > 0:
            return NOT_FOUND
        gm, out.upright_gz[i, step] = upright_levers(ship, loaded, free)
        row, heel, trim = out.afloat[i, step], free.heel, free.trim
        row.float_tide, row.gm_afloat, row.heel_afloat, row.trim_afloat = float_tide, gm, heel, trim
        drafts = _drafts(site, free, aground.draft_x)
        row.draft_afloat, row.draft_aft_afloat, row.draft_fore_afloat, row.freeboard_afloat = drafts
        flags |= _flags.UNSTABLE_AFLOAT if flood.flags or not gm >= -NEUTRAL or abs(heel) > 90 else 0
        flags |= _flags.LISTS_AFLOAT if max(abs(heel), abs(trim)) > _flags.FAR_OVER else 0
        flags |= _water_flags(ship, pontoons, free, flood)
    if not math.isnan(aground.low_water):
        update_extremes(site, ebb, rest)
        end, low = follow_tide(site, aground.low_water, rest, ebb), out.low_water[i, step]
        restore(site.system, AT_STEP)
        if math.isnan(end.level):
            return NOT_FOUND
        low.reaction_low_water, low.gm_low_water = end.reaction, _gm(ship, end)
        low.heel_low_water, low.trim_low_water = end.heel, end.trim
        flags |= _flags.UNSTABLE_ON_EBB if ebb.flags or ebb.far_over else 0
        flags |= _water_flags(ship, pontoons, end, ebb)
    return flags
