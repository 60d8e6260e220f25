"""Make a closed, outward mesh of a file's triangles where there is only one way to, and refuse them otherwise."""

from collections import defaultdict
from collections.abc import Iterator
from typing import NoReturn

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components
from scipy.spatial import KDTree

from sheerleg._geometry.mesh import Indices, Mesh, MeshError, bounds_of, cones, normals, place
from sheerleg._geometry.polygon import fill
from sheerleg._sweep.memory import Floats

# Repairs together may leave this share of the volume in doubt.
LEAK_LIMIT = 1e-4
# Open edges are welded across gaps of up to these shares of the hull's size, the smallest first.
_GAPS = (1e-7, 1e-6, 1e-5, 3e-5)
_MOST_OPEN_EDGES = 100_000
_MOST_BODIES = 2000
_HASH_FACTORS = np.array([0x9E3779B97F4A7C15, 0xC2B2AE3D27D4EB4F, 0x165667B19E3779F9], np.uint64)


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
    """A mesh under repair. Its faces are rows of three indices into its vertices."""

    def __init__(self, triangles: Floats) -> None:
        corners = triangles.reshape(-1, 3)
        firsts, which = same_rows(corners)
        self.vertices, self.faces = corners[firsts], which.reshape(-1, 3)
        self.bounds = bounds_of(self.vertices)
        self.size = float(np.ptp(self.bounds, axis=0).max())
        self.notes: list[str] = []
        self.leak = 0.0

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
            label = components(len(loose), np.nonzero(close)[0], np.asarray(near)[close])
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
        label = components(2 * count, np.r_[a, a + count], np.r_[b + count * clash, b + count * ~clash])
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
        label = components(count + len(self.vertices), open_patch, count + vertex)[:count]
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


def same_rows(rows: Floats | Indices) -> tuple[Indices, Indices]:
    """One index for each distinct row of three, and which of them each row is. Sorting a hash is ten times faster."""
    key, part = np.zeros(len(rows), np.uint64), np.empty(len(rows), np.uint64)
    for axis in range(3):
        # Adding zero makes -0.0 the same as 0.0.
        np.add(rows[:, axis], 0.0, out=part.view(np.float64))
        key ^= part
        key ^= np.right_shift(key, np.uint64(31), out=part)
        key *= _HASH_FACTORS[axis]
    order = np.argsort(key)
    new = np.zeros(len(rows), bool)
    new[:1] = True
    for axis in range(3):
        column = rows[order, axis]
        new[1:] |= column[1:] != column[:-1]
    which = np.empty(len(rows), np.intp)
    which[order] = np.cumsum(new) - 1
    return order[new], which


def components(count: int, first: Indices, second: Indices) -> Indices:
    """A label for each of `count` things, the same for all that a chain of pairs links."""
    links = coo_array((np.ones(len(first), bool), (first, second)), shape=(count, count))
    return np.asarray(connected_components(links, directed=False)[1], np.intp)


class Edges:
    """The sides of every face. Side 3 f + k runs from corner k of face f to the next corner."""

    def __init__(self, faces: Indices) -> None:
        self.start, self.end = faces.ravel(), np.roll(faces, -1, axis=1).ravel()
        key = np.minimum(self.start, self.end) * (int(faces.max(initial=0)) + 1) + np.maximum(self.start, self.end)
        order = np.argsort(key)
        firsts = np.flatnonzero(np.diff(key[order], prepend=-1))
        counts = np.diff(firsts, append=len(key))
        # How many sides lie on the same edge as each side, and the pairs of sides that are alone on theirs.
        self.sharing = np.empty(len(key), np.int32)
        self.sharing[order] = np.repeat(counts, counts)
        self.pairs = order[firsts[counts == 2]], order[firsts[counts == 2] + 1]

    def patches(self) -> Indices:
        """A label for each face. A patch ends at an edge that does not have exactly two faces."""
        return components(len(self.start) // 3, self.pairs[0] // 3, self.pairs[1] // 3)


def unmatched(start: Indices, end: Indices) -> list[tuple[int, int]]:
    """The sides that are left once each has been cancelled against one that runs the other way."""
    net: dict[tuple[int, int], int] = defaultdict(int)
    for a, b in zip(start.tolist(), end.tolist(), strict=True):
        net[min(a, b), max(a, b)] += 1 if a < b else -1
    return [(a, b) if count > 0 else (b, a) for (a, b), count in net.items() for _ in range(abs(count))]


def loops(sides: list[tuple[int, int]], vertices: Floats) -> Iterator[list[int]]:
    """Split the border of a surface into loops that pass no vertex twice."""
    onward = defaultdict(list)
    for a, b in sides:
        onward[a].append(b)
    for first in list(onward):
        path, position = [first], {first: 0}
        while onward[path[-1]]:
            choices = onward[path[-1]]
            if len(choices) > 1 and len(path) > 1:
                # Where two cracks meet, turn back along the same one.
                ways = vertices[choices] - vertices[path[-1]]
                back = ways @ (vertices[path[-2]] - vertices[path[-1]]) / np.linalg.norm(ways, axis=1)
                choices.append(choices.pop(back.argmax()))
            vertex = choices.pop()
            if vertex in position:
                yield (loop := path[position[vertex] :])
                del path[position[vertex] + 1 :]
                for passed in loop[1:]:
                    del position[passed]
            else:
                position[vertex] = len(path)
                path.append(vertex)
