"""Take the outer envelope of a file's triangles: what floats is all that the sea cannot reach.

1. `weld`, `seams` and `skirts` close the gaps between patches. Each loop that `rims` finds still open gets a cap.
2. `envelope` makes the faces meet only at shared edges, and `flood` finds the sides that the sea reaches.
3. `openings` takes away the caps that close neither a small hole nor a deck, and `holds` puts lids on hollows.
4. The skin is what has the sea on just one side. `audit` checks it against the file.

A clean, closed mesh passes through each stage after one quick test.
"""

from contextlib import suppress
from dataclasses import replace
from itertools import compress
from typing import NoReturn

import numpy as np

from sheerleg._errors import InputError
from sheerleg._geometry.audit import audit, slits
from sheerleg._geometry.envelope import FILLER, GIVEN, STRIP, TOUCHING, Resolved, resolve
from sheerleg._geometry.flood import Flood
from sheerleg._geometry.holds import lidded
from sheerleg._geometry.mesh import (
    Indices,
    Mask,
    Mesh,
    MeshError,
    areas,
    bounds_of,
    cones,
    counted,
    figure,
    normals,
    place,
)
from sheerleg._geometry.openings import (
    DECKED,
    LEAK_LIMIT,
    MATERIAL,
    Capped,
    Caps,
    choose_caps,
    flood_without,
    hint,
    small_hatches,
    ways_in,
    wells,
)
from sheerleg._geometry.rays import SHIFT, point_hits
from sheerleg._geometry.rims import cap_of, rims
from sheerleg._geometry.seams import Border, stitch
from sheerleg._geometry.skirts import skirts, stand_off
from sheerleg._geometry.topology import Edges, components, distinct, indexed, proper
from sheerleg._geometry.weld import weld
from sheerleg._sweep.memory import Floats

# Shares of the hull's size: the widest seam unless a case says otherwise, and the widest gap that is welded.
_SEAM, _WELD = 2e-3, 3e-5
# A hollow that is shallower than this share of her size is only an uneven deck.
_SHALLOWEST = 1e-3
_MOST_FREE_EDGES, _MOST_RIMS = 200_000, 20_000
# Shares of her size: the widest gap between bodies that is shut unless `seam` is given, and that is warned of.
_SLIT, _NARROW = 1e-4, 5e-4
# Shutting such a gap is slow, so in more triangles than this it waits for `seam`.
_QUICK = 30_000
_FLOODED = 'If the sea has a way in, as by freeing ports, set `holds = "flooded"`'


def repair(triangles: Floats, seam: float | None = None, dry_holds: bool = True, listed: int | None = None) -> Mesh:
    """`seam` is the widest gap to close. `listed` is how many vertices the file names, if faces share them."""
    return _Repair(triangles, seam, listed).envelope(dry_holds)


def unite(triangles: Floats, dry_holds: bool = False) -> Mesh:
    """The envelope of bodies that Sheerleg has closed itself, whose seams are no news."""
    work = _of_own_bodies(triangles)
    return replace(work.envelope(dry_holds), leak=0.0, notes=tuple(work.findings))


def closed_surface(triangles: Floats) -> tuple[Floats, Indices]:
    """The vertices and outward faces of one such body, with no vertex part way along an edge."""
    work = _of_own_bodies(triangles)
    flood = resolve(work.vertices, work.faces, work.kinds, work.edges).flood
    front, back = (flood.wet & ~flood.wet[:, ::-1]).T
    return flood.vertices, np.concatenate([flood.faces[front], flood.faces[back, ::-1]])


def _of_own_bodies(triangles: Floats) -> "_Repair":
    return _Repair(triangles, TOUCHING * float(np.ptp(bounds_of(triangles), axis=0).max()), None)


class _Repair:
    """`notes` tells of what changes no volume to speak of, and `findings` of the rest."""

    def __init__(self, triangles: Floats, seam: float | None, listed: int | None) -> None:
        self.raw = triangles
        self.vertices, self.faces = indexed(triangles)
        self.size = float(np.ptp(bounds_of(self.vertices), axis=0).max())
        self.seam = _SEAM * self.size if seam is None else seam
        self.slit = _SLIT * self.size * (len(triangles) <= _QUICK) if seam is None else seam
        self.rim = np.empty((0, 2), np.intp)
        self.notes: list[str] = []
        self.findings: list[str] = []
        self.leak, self.free = 0.0, np.empty((0, 2, 3))
        self.caps = Caps([], np.zeros(0, bool), np.zeros(0))
        if listed and listed > len(self.vertices):
            self.notes.append(f"welded {counted(listed - len(self.vertices), 'repeated vertex')}")
        self._drop("empty face", proper(self.faces))
        self.edges = Edges(self.faces)
        if not self.edges.closed:
            self._drop("repeated face", distinct(self.faces))
            self.edges = Edges(self.faces)
        self.kinds = np.full(len(self.faces), GIVEN)
        if len(self.edges.free):
            self._weld()
        if len(self.edges.free):
            given, patch = self.faces, self.edges.patch
            free = self.edges.free
            self.rim = ways_in(
                self.vertices, self.vertices[given], patch, self.edges.ends(free), patch[free // 3], self.seam
            )
            if (border := self._stitch()).free.any():
                self._cap(border, self.vertices[given], patch)

    def _drop(self, kind: str, kept: Indices) -> None:
        if not len(kept):
            raise MeshError("all of its triangles are empty")
        if len(kept) < len(self.faces):
            self.notes.append(f"dropped {counted(len(self.faces) - len(kept), kind)}")
            self.faces = self.faces[kept]

    def _add(self, faces: Indices, kinds: Indices | int) -> None:
        self.faces = np.concatenate([self.faces, faces])
        self.kinds = np.r_[self.kinds, np.broadcast_to(kinds, len(faces))]
        self.edges = Edges(self.faces)

    def _weld(self) -> None:
        welded = weld(self.vertices, self.faces, self.edges, min(_WELD * self.size, self.seam))
        if welded.merged and len(welded.faces):
            self.vertices, self.faces, self.leak = welded.vertices, welded.faces, welded.swept
            self.edges, self.kinds = Edges(self.faces), np.full(len(self.faces), GIVEN)
            self.notes.append(
                f"welded {counted(welded.merged, 'vertex')} across cracks of up to {_mm(welded.farthest)}"
            )
        if len(self.edges.free) > _MOST_FREE_EDGES:
            self._refuse(f"it has {len(self.edges.free):,} free edges, and at most {_MOST_FREE_EDGES:,} can be joined")

    def _stitch(self) -> Border:
        strips = stitch(self.vertices, self.faces, self.edges, self.seam)
        if len(strips.faces):
            self._add(strips.faces, STRIP)
            area = areas(self.vertices[strips.faces])
            if strips.widths.max() < 1e-9 * self.size:
                self.notes.append("closed cracks of no width, where a vertex lay part way along an edge")
                return strips.border
            self.leak += float(area @ strips.widths)
            self.notes.append(
                f"stitched seams and cracks up to {_mm(strips.widths.max())} wide with {figure(area.sum())} m² of "
                f"strips, which add to the wetted area; `seam` allows {_mm(self.seam)}"
            )
        return strips.border

    def _cap(self, border: Border, given: Floats, patch: Indices) -> None:
        fillers, butting, gap = skirts(self.vertices, given, patch, border, self.seam, TOUCHING * self.size)
        still_open = border.free & ~butting
        self.free = self.vertices[border.ends[still_open]]
        loops = rims(self.vertices, border.ends, border.free, last=butting)
        if len(loops) > _MOST_RIMS:
            self._refuse(f"it has {len(loops):,} holes or loose pieces, and the limit is {_MOST_RIMS:,}")
        caps = [loop[cap_of(self.vertices[loop])] for loop, _ in loops]
        triangles = [self.vertices[cap] for cap in caps]
        lengths = np.linalg.norm(np.diff(self.vertices[border.ends], axis=1)[:, 0], axis=1)
        is_rim = np.array([np.average(still_open[sides], weights=lengths[sides]) > 0.95 for _, sides in loops], bool)
        gaps = np.full(len(caps), np.inf)
        gaps[~is_rim] = stand_off(list(compress(triangles, ~is_rim)), given, self.seam)
        self.caps = Caps(triangles, is_rim, gaps)
        added = len(self.vertices) + np.arange(3 * len(fillers)).reshape(-1, 3)
        self.vertices = np.concatenate([self.vertices, fillers.reshape(-1, 3)])
        kinds = np.repeat([FILLER, *range(len(caps))], [len(fillers), *map(len, caps)])
        self._add(np.concatenate([added, *caps]), kinds)
        if gap > TOUCHING * self.size:
            self.notes.append(f"carried free edges on to the next face, across gaps of up to {_mm(gap)}")

    def _resolve(self) -> Resolved:
        """Bodies that are a hair apart were meant to touch, and the faces between them are not wetted."""
        resolved = resolve(self.vertices, self.faces, self.kinds, self.edges)
        if not self.edges.patch.any() or not len(skin := resolved.flood.skin()):
            return resolved
        widest, least = _NARROW * self.size, 1e-3 * areas(skin).sum()
        gaps, area, points = slits(skin, widest)
        if (wetted := area[gaps <= self.slit].sum()) > least:
            gap, volume = float(gaps[gaps <= self.slit].max()), resolved.flood.volume
            with suppress(InputError):
                shut = resolve(self.vertices, self.faces, self.kinds, self.edges, 1.5 * gap)
                added, fewer = shut.flood.volume - volume, areas(skin).sum() - areas(shut.flood.skin()).sum()
                if fewer > 0.5 * wetted and abs(added) < 2 * gap * wetted + 1e-9 * volume:
                    self.notes.append(f"shut gaps of up to {_mm(gap)} between bodies, which adds {figure(added)} m³")
                    resolved, (gaps, area, points) = shut, slits(shut.flood.skin(), widest)
        if area.sum() > least:
            self.findings.append(
                f"about {figure(area.sum())} m² of her skin faces a gap of up to {_mm(gaps.max())}, at "
                f"{place(points)}, and counts in the wetted area"
                + ("; if the bodies touch, set `seam` to more than that" if gaps.max() > self.slit else "")
            )
        return resolved

    def envelope(self, dry_holds: bool) -> Mesh:
        resolved = self._resolve()
        capped = choose_caps(resolved, self.caps)
        undecked, well = self._undecked(resolved, capped), np.zeros_like(capped.decks)
        if capped.decks.any():
            well, doubts = wells(resolved, self.caps, capped, undecked)
            self.findings += [
                f"took the deck at about z = {z:z.3g} for a tween deck; if it is her weather deck, inside a high "
                "bulwark, her freeboard is overstated, so give `deck_edge`"
                for z in doubts[:1]
            ]
        barred, bare = well & (not dry_holds), None
        if barred.any():
            capped = choose_caps(resolved, self.caps, barred)
            undecked = self._undecked(resolved, capped)
        elif well.any():
            unlidded, _ = undecked if (well == capped.decks).all() else flood_without(resolved, capped.removed | well)
            bare = Mesh(unlidded.skin())
        flood, kinds = capped.flood, resolved.kinds[capped.kept]
        self._tell_of_caps(resolved, capped, flood.volume - undecked[0].volume, bare is not None, barred)
        self._tell_of_faces(resolved, flood, kinds, resolved.mesh.source[capped.kept])
        skin, sheets = flood.skin(), flood.triangles[flood.wet.all(axis=1) & (kinds == GIVEN)]
        on_deck = np.r_[capped.decks, False][kinds.clip(-1)]
        deck = flood.facing(flood.wet & ~flood.wet[:, ::-1] & on_deck[:, None])
        least = LEAK_LIMIT * max(flood.volume, 0.1 * np.ptp(flood.bounds, axis=0).prod() * bool(len(sheets)))
        if dry_holds and (found := lidded(flood, least, _SHALLOWEST * self.size)):
            lids, held = np.concatenate([hold.lid for hold in found.holds]), sum(hold.volume for hold in found.holds)
            keel, top = flood.bounds[0, 2], skin[..., 2].max(initial=-np.inf)
            is_solid = not len(sheets) or flood.volume > DECKED * (flood.volume + held)
            is_solid = is_solid or top - keel > DECKED * (lids[..., 2].max() - keel)
            bare = bare or (Mesh(skin) if is_solid else None)
            skin, deck, sheets = found.skin, np.concatenate([deck, lids]), found.sheets if len(sheets) else sheets
            self.findings.append(
                f"took {counted(len(found.holds), 'open hold')} to be dry up to the coaming at {place(lids)}, which "
                f"adds {figure(held)} m³ and counts as an opening. {_FLOODED}"
            )
        if not len(skin):
            self._refuse_open(sheets)
        made = self.faces[(self.kinds == STRIP) | np.r_[capped.holes, False][self.kinds.clip(-1)]]
        if len(made) and len(hatches := small_hatches(self.vertices, self.rim, made, skin, _middle_height(skin))):
            deck = np.concatenate([deck, hatches])
            self.findings.append(
                f"took {figure(areas(hatches).sum())} m² of small holes in her deck to be openings, at {place(hatches)}"
            )
        mesh = Mesh(np.ascontiguousarray(skin), deck, self.leak, bare=bare)
        self._tell_of_sheets(sheets, mesh)
        if self.leak:
            self.notes.append(f"the cracks can change a volume by {figure(self.leak)} m³ at most")
        if self.notes or self.findings or resolved.mesh.rank is not None or resolved.summed:
            self.findings += audit(self.raw, mesh, max(self.seam, _WELD * self.size))
        return replace(mesh, leak=self.leak, notes=(*self.notes, *self.findings))

    def _undecked(self, resolved: Resolved, capped: Capped) -> tuple[Flood, Indices]:
        return flood_without(resolved, capped.removed | capped.decks) if capped.decks.any() else capped[:2]

    def _tell_of_caps(
        self, resolved: Resolved, capped: Capped, under_decks: float, is_well: bool, barred: Mask
    ) -> None:
        flood, whole = capped.flood, resolved.flood
        if (lost := whole.volume - flood.volume) > LEAK_LIMIT * whole.volume and capped.removed.any():
            # The spaces that the sea has entered, and the caps that had kept it out.
            entered = np.zeros(len(whole.volumes), bool)
            entered[whole.wall[capped.kept][flood.wet & ~whole.wet[capped.kept]]] = True
            large = entered & (-whole.volumes >= 0.1 * (-whole.volumes[entered]).max(initial=0))
            to_blame = np.intersect1d(
                resolved.kinds[large[whole.wall].any(axis=1)],
                np.flatnonzero(capped.gaping & self.caps.is_rim & ~barred),
            )
            holes = sorted((self.caps.triangles[cap] for cap in to_blame), key=lambda cap: -areas(cap).sum())
            low = entered & (whole.heights()[0] < _middle_height(whole.skin()))
            if holes and -whole.volumes[low].sum() > MATERIAL * whole.volume:
                sizes = np.array([areas(cap).sum() for cap in holes])
                self._refuse(
                    f"it is not closed: {counted(len(holes), 'hole')} could change its volume by "
                    f"{(sizes**1.5).sum():.3g} m³, and {LEAK_LIMIT:.2%} of it is allowed. The largest has "
                    f"{sizes[0]:.3g} m², at {place(holes[0])}",
                    holes[0],
                )
            if holes:
                self.findings.append(
                    f"left out about {figure(lost)} m³ that is open to the sea, as by the hole at {place(holes[0])}"
                )
        if capped.decks.any():
            decks = np.concatenate([self.caps.triangles[cap] for cap in np.flatnonzero(capped.decks)])
            # Where a second cap lies under the first, the space between them is not all that is kept dry.
            others = np.r_[self.caps.is_rim & ~capped.removed & ~capped.decks & ~capped.holes, False][
                resolved.kinds.clip(-1)
            ].any()
            amount = f"keeps {'at least ' * bool(others)}{figure(under_decks)} m³ dry and " * (under_decks > 0)
            self.findings.append(
                f"closed the open deck at {place(decks)}, which {amount}is an opening"
                + (f". There is a closed deck under it. {_FLOODED}" if is_well else "")
            )
        if capped.holes.any():
            self.leak += float(capped.leaks.sum())
            exposed = np.r_[capped.holes, False][resolved.kinds[capped.kept].clip(-1)] & flood.wet.any(axis=1)
            area = flood.areas[exposed].sum()
            self.notes.append(
                f"closed {counted(int(capped.holes.sum()), 'crack')}, with {figure(area)} m² in all and most at "
                f"{place(self.caps.triangles[capped.leaks.argmax()])}"
            )

    def _tell_of_faces(self, resolved: Resolved, flood: Flood, kinds: Indices, source: Indices) -> None:
        (front, back), given = flood.wet.T, kinds == GIVEN
        turned = len(np.unique(source[back & ~front & given])) if resolved.turned is None else resolved.turned
        if turned:
            self.notes.append(f"turned {counted(turned, 'face')} of {len(self.raw):,} that pointed inwards")
        inner = ~front & ~back & given
        if (area := flood.areas[inner].sum()) > 1e-6 * flood.areas.sum():
            self.notes.append(
                f"left out {figure(area)} m² of faces that the sea cannot reach, such as bulkheads, a second skin or "
                f"overlaps, at {place(flood.triangles[inner])}. The space on both sides counts once"
            )
        if resolved.summed and abs(change := flood.volume - resolved.summed) > 1e-6 * flood.volume:
            self.notes.append(
                f"united bodies that {'overlap' if change < 0 else 'shut in a space'}: they hold "
                f"{figure(flood.volume)} m³ together, which is {figure(abs(change))} m³ "
                f"{'less' if change < 0 else 'more'} than their sum"
            )

    def _tell_of_sheets(self, sheets: Floats, mesh: Mesh) -> None:
        """Sheets are left out, unless they are so much of a vessel that they must be plating with a leak."""
        area = areas(sheets)
        if area.sum() <= 1e-7 * self.size**2:
            if len(sheets) or (self.caps.triangles and not self.notes and not self.findings):
                self.notes.append("dropped some stray slivers at cracks")
            return
        vertices, faces = indexed(sheets)
        piece = components(len(vertices), faces[:, :2].ravel(), faces[:, 1:].ravel())[faces[:, 0]]
        middle = _middle_height(mesh.triangles)
        for one in np.argsort(-np.bincount(piece, area))[:20]:
            own = sheets[piece == one]
            if own[..., 2].min() < middle and _embraced(own, mesh) > 5 * MATERIAL * mesh.volume:
                self._refuse_open(own)
        self.findings.append(
            f"left out {figure(area.sum())} m² of sheets with the sea on both sides, at {place(sheets)}. They hold no "
            "volume, and are not in the wetted area"
        )

    def _refuse_open(self, sheets: Floats) -> NoReturn:
        if not len(sheets):
            self._refuse("it encloses no volume")
        gaps = f". Its free edges are at {place(self.free)}" if len(self.free) else ""
        self._refuse(
            f"it is not closed: the sea reaches both sides of {figure(areas(sheets).sum())} m² of it, at "
            f"{place(sheets)}{gaps}",
            sheets[:0],
        )

    def _refuse(self, message: str, hole: Floats | None = None) -> NoReturn:
        if hole is not None:
            wider = f"If that is a seam, set `seam` to more than {_mm(self.seam)}"
            message = f"{message}. {hint(hole, self.free, self.raw) or wider}"
        raise MeshError(message, self.raw, self.free)


def _mm(length: float) -> str:
    return f"{length * 1000:.2g} mm" if length < 0.0995 else f"{length:.2g} m"


def _middle_height(triangles: Floats) -> float:
    """The z of the centre of a closed skin's volume."""
    origin = bounds_of(triangles).mean(axis=0)
    volume, _, _, moment, _ = cones(triangles, origin).sum(axis=0)
    return float(origin[2] + moment / volume)


def _embraced(sheet: Floats, hull: Mesh) -> float:
    """About the volume that a bent sheet wraps round: that of the cones from its centre.

    A flat one has none, and nor has a fringe round the hull, such as the ends of plates that were not trimmed.
    """
    centre = np.average(sheet.mean(axis=1), axis=0, weights=areas(sheet))
    _, face, z = point_hits(hull.triangles, centre[None] + TOUCHING * SHIFT * np.ptp(hull.bounds, axis=0))
    is_inside = np.sign(normals(hull.triangles[face[z > centre[2]]])[:, 2]).sum() > 0
    return 0.0 if is_inside else float(abs(cones(sheet, centre)[:, 0]).sum())
