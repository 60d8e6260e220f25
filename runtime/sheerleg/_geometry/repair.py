"""Make a closed, outward mesh of a file's triangles where there is only one way to, and refuse them otherwise."""

from typing import NoReturn

import numpy as np
from scipy.spatial import KDTree

from sheerleg._geometry.mesh import Indices, Mesh, MeshError, bounds_of, cones, normals, place
from sheerleg._geometry.polygon import fill
from sheerleg._geometry.topology import Edges, groups, loops, same_rows, unmatched
from sheerleg._sweep.memory import Floats

# Repairs together may leave this share of the volume in doubt.
LEAK_LIMIT = 1e-4
# Open edges are welded across gaps of up to these shares of the hull's size, the smallest first.
_GAPS = (1e-7, 1e-6, 1e-5, 3e-5)
_MOST_OPEN_EDGES = 100_000
_MOST_BODIES = 2000


def repair(triangles: Floats, listed_vertices: int | None = None) -> list[Mesh]:
    """One mesh for each body. `listed_vertices` is how many the file names, if its format shares them among faces."""
    surface = _Surface(triangles)
    if listed_vertices and listed_vertices > len(surface.vertices):
        surface.notes.append(f"welded {_counted(listed_vertices - len(surface.vertices), 'repeated vertex')}")
    surface.drop_empty_and_repeated()
    surface.weld_cracks()
    surface.orient()
    return surface.close()


def _counted(count: int, thing: str) -> str:
    return f"{count:,} {thing}" if count == 1 else f"{count:,} {thing.replace('vertex', 'vertice')}s"


class _Surface:
    def __init__(self, triangles: Floats) -> None:
        corners = triangles.reshape(-1, 3)
        firsts, which = same_rows(corners)
        self.vertices, self.faces = corners[firsts], which.reshape(-1, 3)
        self.bounds = bounds_of(self.vertices)
        self.size = float(np.ptp(self.bounds, axis=0).max())
        self.notes: list[str] = []
        self.leak = 0.0
        self.turned = np.zeros(0, bool)

    def drop_empty_and_repeated(self, quietly: bool = False) -> None:
        faces = self.faces[(self.faces != np.roll(self.faces, 1, axis=1)).all(axis=1)]
        empty = len(self.faces) - len(faces)
        firsts, which = same_rows(np.sort(faces, axis=1))
        in_order = np.argsort(firsts)
        self.faces, doubled = faces[firsts[in_order]], np.bincount(which, minlength=len(firsts))[in_order] % 2 == 0
        self.edges = Edges(self.faces)
        if doubled.any():
            # Faces that are back to back make a fin, or a wall between two bodies. Both copies go.
            patch = self.edges.patches()
            sharing = self.edges.sharing.reshape(-1, 3)
            wall = (np.bincount(patch, ~doubled) == 0) & (np.bincount(patch, (sharing > 2).any(axis=1)) > 0)
            self.faces = self.faces[~wall[patch]] if not wall.all() else self.faces
            self.edges = Edges(self.faces)
        if not len(self.faces):
            raise MeshError("all of its triangles are empty")
        for count, kind in ((empty, "empty face"), (len(faces) - len(self.faces), "repeated face")):
            if count and not quietly:
                self.notes.append(f"dropped {_counted(count, kind)}")

    def weld_cracks(self) -> None:
        before, welded, farthest = self.vertices, 0, 0.0
        for gap in _GAPS:
            loose = np.unique(self.edges.start[self.edges.sharing % 2 == 1])
            if not len(loose):
                break
            points = self.vertices[loose]
            distance, near = KDTree(points).query(points, k=8, distance_upper_bound=gap * self.size)
            close = np.isfinite(distance)
            label = groups(len(loose), np.nonzero(close)[0], np.asarray(near)[close])
            if label.max() + 1 == len(loose):
                continue
            target = np.arange(len(before))
            target[loose] = loose[np.unique(label, return_index=True)[1]][label]
            moved = np.linalg.norm(before[target] - before, axis=1)
            touched = self.faces[moved[self.faces].any(axis=1)]
            # Moving a corner sweeps a third of the face's area times the distance, at most.
            self.leak += float(cones(before[touched], before[0])[:, 4] @ moved[touched].mean(axis=1))
            welded, farthest = welded + int(np.count_nonzero(moved)), max(farthest, moved.max())
            self.faces = target[self.faces]
            self.drop_empty_and_repeated(quietly=True)
        if welded:
            self.notes.append(f"welded {_counted(welded, 'vertex')} across cracks of up to {farthest * 1000:.2g} mm")

    def orient(self) -> None:
        """Turn each face the way that most of its patch does."""
        count, (first, second) = len(self.faces), self.edges.pairs
        clash = self.edges.start[first] == self.edges.start[second]
        self.turned = np.zeros(count, bool)
        if not clash.any():
            return
        # Each face is two nodes, as it is and turned over. Neighbours link the nodes that agree.
        a, b = first // 3, second // 3
        label = groups(2 * count, np.r_[a, a + count], np.r_[b + count * clash, b + count * ~clash])
        kept, flipped = label[:count], label[count:]
        if (kept == flipped).any():
            self._refuse("its surface has only one side, so it has no inside", first[clash & (kept == flipped)[a]])
        votes = np.bincount(kept, minlength=label.max() + 1)
        self.turned = (votes[flipped] > votes[kept]) | ((votes[flipped] == votes[kept]) & (flipped < kept))
        self.faces[self.turned] = self.faces[self.turned, ::-1]
        self.edges = Edges(self.faces)

    def close(self) -> list[Mesh]:
        body = self._bodies()
        border = np.flatnonzero(self.edges.sharing != 2)
        if len(border) > _MOST_OPEN_EDGES or body.max() >= _MOST_BODIES:
            self._refuse(f"it is in {_counted(int(self.edges.patches().max()) + 1, 'piece')} that do not meet", border)
        order = np.argsort(body, kind="stable")
        meshes, holes, turned = [], [], 0
        for index, members in enumerate(np.split(order, np.cumsum(np.bincount(body))[:-1])):
            sides = border[body[border // 3] == index]
            open_sides = unmatched(self.edges.start[sides], self.edges.end[sides])
            rims = [self.vertices[loop[::-1]] for loop in loops(open_sides, self.vertices)]
            caps = [rim[fill(rim)] for rim in rims]
            triangles = np.concatenate([self.vertices[self.faces[members]], *caps])
            inside_out = (volume := Mesh(triangles).volume) < 0
            if abs(volume) <= 1e-12 * self.size**3:
                holes += caps
                continue
            triangles, *caps = (part[:, ::-1] if inside_out else part for part in (triangles, *caps))
            turned += int((self.turned[members] != inside_out).sum())
            decks = [cap for cap in caps if self._is_deck(cap, triangles)]
            holes += [cap for cap in caps if not any(cap is deck for deck in decks)]
            meshes.append(Mesh(np.ascontiguousarray(triangles), np.concatenate([triangles[:0], *decks])))
            self.notes += [f"closed the open deck at {place(deck)}" for deck in decks]
        if turned:
            self.notes.append(f"turned {_counted(turned, 'face')} of {len(self.faces):,} that pointed inwards")
        self._check_leak(holes, sum(mesh.volume for mesh in meshes), border)
        return [Mesh(meshes[0].triangles, meshes[0].deck, self.leak, tuple(self.notes)), *meshes[1:]]

    def _bodies(self) -> Indices:
        """A label for each face. Open patches that share a vertex are one body, and a closed patch is its own."""
        patch, edges = self.edges.patches(), self.edges
        border = np.flatnonzero(edges.sharing != 2)
        if not 0 < len(border) <= _MOST_OPEN_EDGES:
            return patch
        count, owner = int(patch.max()) + 1, patch[border // 3] * len(self.vertices)
        left = np.array(unmatched(owner + edges.start[border], owner + edges.end[border]), np.intp).reshape(-1, 2)
        open_patch, vertex = np.divmod(left[:, 0], len(self.vertices))
        label = groups(count + len(self.vertices), open_patch, count + vertex)[:count]
        return np.asarray(np.unique(label, return_inverse=True)[1][patch])

    def _is_deck(self, cap: Floats, body: Floats) -> bool:
        """A wide opening that faces up, in the upper half of its body."""
        normal = normals(cap)
        area, (low, high) = np.linalg.norm(normal, axis=1).sum() / 2, bounds_of(body)
        up = normal.sum(axis=0) / 2
        level = up[2] > 0.7 * area and up[2] > 0.97 * np.linalg.norm(up)
        wide = area > 1e-3 * np.prod((high - low)[:2])
        return bool(level and wide and cap[..., 2].min() > low[2] + 0.3 * (high - low)[2])

    def _check_leak(self, holes: list[Floats], volume: float, border: Indices) -> None:
        """The missing skin is taken to stand off a hole's cap by no more than the root of the cap's area."""
        areas = np.array([np.linalg.norm(normals(cap), axis=1).sum() / 2 for cap in holes])
        self.leak += float((areas**1.5).sum())
        if self.leak > LEAK_LIMIT * volume and holes:
            largest = holes[areas.argmax()]
            self._refuse(
                f"it is not closed: {_counted(len(holes), 'hole')} could change its volume by {self.leak:.3g} m³, and "
                f"{LEAK_LIMIT:.2%} of it is allowed. The largest has {areas.max():.3g} m², at {place(largest)}",
                border,
                self._hint(largest),
            )
        if self.leak >= LEAK_LIMIT * volume:
            raise MeshError("it encloses no volume to speak of", self.vertices[self.faces])
        if holes:
            where = place(holes[areas.argmax()])
            self.notes.append(
                f"closed {_counted(len(holes), 'crack')}, with {areas.sum():.2g} m² in all and most at {where}"
            )
        if holes or self.leak:
            self.notes.append(f"the cracks can change a volume by {self.leak:.2g} m³ at most")

    def _hint(self, hole: Floats) -> str:
        (low, high), normal = self.bounds, normals(hole).sum(axis=0)
        rim = self.vertices[self.edges.start[self.edges.sharing == 1]]
        # A hull that lies across y = 0 is whole, whatever is wrong with its sides.
        for side in (low[1], high[1]) if min(-low[1], high[1]) < 0.01 * (high - low)[1] else ():
            flush = rim[abs(rim[:, 1] - side) < 0.005 * (high - low)[1]]
            if len(flush) > 2 and (np.ptp(flush, axis=0) > 0.5 * (high - low))[[0, 2]].all():
                move = "" if abs(side) < 0.005 * (high - low)[1] else f", and move it by {-side:.6g} in y with `offset`"
                return f"It looks like half a hull, open along y = {side:z.3g}: set `mirror = true`{move}"
        if abs(normal[2]) > 0.7 * np.linalg.norm(normal) and normal[2] < 0 and np.ptp(hole[..., 0]) > 0.5 * self.size:
            return "It is open underneath: if the file has z down, set `axes`"
        return ""

    def _refuse(self, message: str, sides: Indices, hint: str = "") -> NoReturn:
        ends = self.vertices[np.stack([self.edges.start[sides], self.edges.end[sides]], axis=1)]
        if len(crowded := ends[self.edges.sharing[sides] > 2]):
            message += f". Three or more faces meet, as at a bulkhead or a fin, on edges at {place(crowded)}"
        elif " at " not in message and len(ends):
            message += f"; the faulty edges are at {place(ends)}"
        raise MeshError(f"{message}. {hint}" if hint else message, self.vertices[self.faces], ends)
