"""Run a kernel or a solver at every point of a grid. This folder knows nothing of ships or cases.

`kernels.py` holds the entry points, `sweep` and `evaluate`. A case enters at stage 4, as a subclass of `job.Sweep`.

1. Read (`source.py`).
   In: a generated kernel. Out: a `Source`, which is its assignments as syntax trees, with its units and conditions.
2. Plan (`program.py`).
   In: one or more `Source`s, and the axis of each input that is varied. Out: a `Plan`, which is a list of single
   operations. Each knows the axes that it depends on. The last ones give each point's status.
3. Compile (`loops.py`, `lanes.py`, `jit.py`, `internals.py`).
   In: a `Plan` and the grid's shape. Out: a `Loop`, which is one compiled and cached function of nested loops. Each
   operation is in the outermost loop that it can be in. A `Loop` holds no numbers, so it serves many sweeps.
4. Divide (`job.py`, `reduce.py`).
   In: a `Sweep` and a `Budget` of threads and memory. Out: a `Job`, which is numbered blocks of the grid. They can be
   solved in any order. A short sweep skips this stage and the next, and is solved as one block.
5. Schedule (`run.py`, `cluster.py`).
   In: the `Job`'s tasks. Out: a `Piece` for each, from a thread here or from a Dask worker. A `Piece` holds arrays, the
   count of each status, and warnings.
6. Solve a block (`execute.py`, `threads.py`, `memory.py`, `tally.py`). Each task of stage 5 does this.
   In: a `Loop`, and the input values of one block. Out: an array for each result, and a status code at each point. For
   a reduction it is a `Tally` of extremes and sums instead, and the points are never stored.
7. Collect (`run.py`, `store.py`, `results.py`, `status.py`, `limits.py`, `forces.py`).
   In: the `Piece`s. Out: an `xarray.Dataset` with units, status and warnings. It holds every point, in memory or in a
   Zarr store that can be resumed; or it holds their envelope.

The result is the same to the bit, however the grid is divided and wherever the blocks run.

The other modules serve several stages: `units.py` reads quantities, `records.py` gives compiled code named fields,
`digests.py` identifies code and files, and `writing.py` writes a file whole or not at all.
"""

# The release. Every result records it.
__version__ = "0.1.0"
