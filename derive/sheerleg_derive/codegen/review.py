"""Say what a regeneration does to each kernel: whether its numbers change, by how much and where, and at what cost."""

import ast
import math
import re
from collections.abc import Iterator, Mapping, Sequence
from contextlib import suppress
from typing import NamedTuple

import mpmath
from sympy import Basic, Dummy, S, Symbol, pi

from sheerleg_derive._branches import Aim, Point, aimed, scattered
from sheerleg_derive._declare import Derivation
from sheerleg_derive._errors import DerivationError
from sheerleg_derive._graph import Steps
from sheerleg_derive._precise import DIGITS, gap
from sheerleg_derive.codegen import trial
from sheerleg_derive.codegen.files import Difference
from sheerleg_derive.codegen.meaning import Reader
from sheerleg_derive.codegen.render import markdown
from sheerleg_derive.codegen.written import EXACT, Answer, Kernel, kernels_in

_POINTS = 60


class Change(NamedTuple):
    kernel: str
    verdict: str
    operations: str
    largest: str = ""
    at: str = ""

    def __str__(self) -> str:
        detail = f"\n    largest: {self.largest}\n    at {self.at}" if self.largest else ""
        return f"{self.kernel}: {self.verdict}" + f"; operations {self.operations}" * bool(self.operations) + detail


def changes(differences: Sequence[Difference], derivations: Mapping[str, Derivation]) -> Iterator[Change]:
    """`derivations` are named "module.kernel"."""
    for difference in differences:
        module = difference.path.rpartition("/")[2].removesuffix(".py")
        if not difference.path.endswith(".py") or module == "__init__":
            continue
        try:
            texts = [(text or b"").decode() for text in (difference.found, difference.wanted)]
            before, after = map(kernels_in, texts)
        except (SyntaxError, ValueError):
            yield Change(module, "the file as it stands cannot be read", "unknown")
            continue
        if module in ("_internals", "_interpreted", "_named", "_newton", "_searches", "_special", "_support"):
            yield Change(module, _of_support(*texts) if all(texts) else difference.kind.replace("missing", "new"), "")
            continue
        if all(texts) and _surroundings(texts[0], before) != _surroundings(texts[1], after):
            yield Change(module, "CODE OUTSIDE ITS KERNELS CHANGED, which may change the numbers of any of them", "")
        for name in {**after, **before}:
            old, new, label = before.get(name), after.get(name), f"{module}.{name}"
            counts = " -> ".join(str(one.spec.get("operations")) if one else "none" for one in (old, new))
            if not (old and new):
                yield Change(label, "new" if new else "removed", counts)
            elif _texts(old) != _texts(new):
                examples = trial.examples_of(derivations[label], new) if label in derivations else []
                verdict, largest, at = _compared(old, new, examples)
                yield Change(label, verdict, counts, largest, at)


def _texts(kernel: Kernel) -> list[str]:
    """A change in the equations that a kernel solves is a change in that kernel."""
    return [kernel.text, *(text for one in kernel.equations.values() for text in _texts(one))]


def _code(text: str) -> list[ast.stmt]:
    """A module's statements, without comments or docstrings."""
    module = ast.parse(text)
    for node in ast.walk(module):
        if isinstance(node, ast.Module | ast.ClassDef | ast.FunctionDef) and ast.get_docstring(node) is not None:
            del node.body[0]
    return module.body


def _surroundings(text: str, kernels: Mapping[str, Kernel]) -> list[str]:
    """What a module does beside defining and listing its kernels, and importing what they use."""
    shared = r"from \._(named|searches|special|support) import \w+(, \w+)*$"
    usual = rf"import math$|{shared}|__all__ = |_SPECS\['\w+'\] = Spec\("
    others = [ast.unparse(node) for node in _code(text) if getattr(node, "name", None) not in kernels]
    return [one for one in others if not re.match(usual, one)]


def _of_support(before: str, after: str) -> str:
    old, new = (
        [(getattr(node, "name", "the module itself"), ast.dump(node)) for node in _code(text)]
        for text in (before, after)
    )
    if old == new:
        return "only its text changed"
    names = (
        ", ".join(dict.fromkeys(one[0] for one in [*new, *old] if one not in old or one not in new)) or "their order"
    )
    return f"CODE OR COMPILE OPTIONS CHANGED, in {names}; the numbers of any kernel that calls them may change"


def _compared(old: Kernel, new: Kernel, examples: list[dict[str, float]]) -> tuple[str, str, str]:
    """The verdict, the largest change, and where that is."""

    def signature(kernel: Kernel) -> object:
        units = [[(name, unit) for name, (unit, _) in kernel.spec[role].items()] for role in ("inputs", "outputs")]
        vectors = [ast.dump(one) for call in decorators(kernel, True) for one in getattr(call, "keywords", ())]
        return units, vectors, ast.dump(kernel.function.args)

    def decorators(kernel: Kernel, naming: bool) -> list[ast.expr]:
        return [one for one in kernel.function.decorator_list if ast.unparse(one).startswith("by_name(") == naming]

    def options(kernel: Kernel) -> str:
        return " ".join(map(ast.unparse, decorators(kernel, False)))

    def statuses(kernel: Kernel) -> list[list[str]]:
        return [[one[0] for one in kernel.spec.get(role, ())] for role in ("refuses", "flags")]

    units = old.inputs | new.inputs
    with mpmath.workdps(DIGITS):
        points, proved = list(scattered(units, examples, _POINTS)), False
        with suppress(ValueError, TypeError, DerivationError):
            reader = Reader()
            meanings = reader.read(old), reader.read(new)
            results = [one for meaning in meanings for one in [*meaning.outputs.values(), *meaning.conditions]]
            steps = reader.steps | {reader.nan: S.NaN}
            points += [aim.point for aim in _aimed(units, steps, results, points)]
            proved = reader.equal(*meanings)
        points += trial.with_nan(points[:3])
        try:
            runs = old.runner(EXACT), new.runner(EXACT)
            found = [(at, runs[0](at), runs[1](at)) for at in (dict(zip(units, one, strict=True)) for one in points)]
        except (NameError, TypeError, ValueError, AttributeError, SyntaxError) as error:
            return f"the kernel as it stands does not run ({error})", "", ""
        worst, at = _largest(found, new)
    others = ["its inputs, outputs or units changed"] * (signature(old) != signature(new))
    others += ["its compile options changed"] * (options(old) != options(new))
    moved = next((point for point, before, after in found if _raised(before) != _raised(after)), None)
    if statuses(old) != statuses(new) or moved:
        others.append("its refusals or flags changed" + (f", as at {_spelled(moved)}" if moved and not worst else ""))
    if worst:
        return "; ".join(["NUMBERS CHANGED", *others]), worst, at
    if proved and not others:
        return "only its text changed: the two are proved equal on every branch", "", ""
    same = f"the same numbers at {len(found)} inputs" + ", but NOT PROVED EQUAL" * (not proved)
    return "; ".join([*others, same]), "", ""


def _aimed(units: Mapping[str, str], steps: Steps, results: Sequence[Basic], starts: Sequence[Point]) -> list[Aim]:
    """A kernel's own angles are in degrees, and the search hands over radians."""
    angles = {Symbol(name, real=True): Dummy() for name, unit in units.items() if unit == "deg"}
    inputs = [angles.get(Symbol(name, real=True), Symbol(name, real=True)) for name in units]
    steps = {**{angle: radians * 180 / pi for angle, radians in angles.items()}, **steps}
    return aimed(inputs, [unit == "deg" for unit in units.values()], steps, results, starts)


def _raised(answer: Answer) -> object:
    """The refusal that gives a point its status, and the flags of one that has an answer."""
    valued = any(map(mpmath.isfinite, answer.outputs.values()))
    return answer.flags if valued else [*answer.refusals, True].index(True)


def _spelled(point: Mapping[str, float]) -> str:
    return ", ".join(f"{name}={value:.10g}" for name, value in point.items())


def _largest(found: Sequence[tuple[dict[str, float], Answer, Answer]], new: Kernel) -> tuple[str, str]:
    largest, worst, at = (False, 0.0), "", ""
    for point, (before, *_), (after, *_) in found:
        floor = trial.floor_of(list(before.values()))
        for name in (name for name in after if name in before):
            size = gap(before[name], after[name], floor)
            # A number that changes says more than one that comes or goes.
            if size > trial.SAME and (rank := (math.isfinite(size), round(size, 6) or size)) > largest:
                largest, at, unit = rank, _spelled(point), new.spec["outputs"][name][0]
                worst = f"{name} from {float(before[name]):.10g} to {float(after[name]):.10g} {unit}"
                worst = worst.removesuffix(" 1") + f" ({100 * size:.3g} % of the larger)" * math.isfinite(size)
    return worst, at


def as_markdown(found: Sequence[Change], differences: Sequence[Difference], notes: Sequence[str]) -> str:
    """For a pull request."""
    lines = ["## Generated kernels", "", *(f"{markdown(note)}\n" for note in notes)]
    if found:
        lines += ["| kernel | change | operations | largest change | at |", "|---|---|---|---|---|"]
        lines += [
            f"| `{one.kernel}` | {' | '.join(markdown(cell.replace('->', 'to')) for cell in one[1:])} |"
            for one in found
        ]
    files = ", ".join(f"`{one.path}`" for one in differences)
    return "\n".join([*lines, "", f"Files that differ: {files}." if files else "Nothing changes.", ""])
