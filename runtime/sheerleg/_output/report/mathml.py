"""LaTeX as MathML, in pieces between which a line may break. A browser sets it with no script and no font of ours."""

import re
from collections.abc import Iterator
from itertools import accumulate
from xml.etree import ElementTree

from latex2mathml.converter import convert_to_element
from markupsafe import Markup

_GROUPS = re.compile(r"\\begin\{\w+\}|\\end\{\w+\}|\\left\b|\\right\b|\\[{}]|[{}]| [-+] |\\quad|\\,|\\newline")
# About how many letters fit on a line of A4, and in one piece of it.
_LINE, _PIECE = 75, 40
_NEW_LINE = r"\newline"


def pieces(latex: str) -> list[Markup]:
    lines = [line for piece in _broken(latex) for line in re.split(f"({re.escape(_NEW_LINE)})", piece)]
    return [Markup("<br>") if line == _NEW_LINE else _mathml(line) for line in lines if line.strip()]


def _width(latex: str) -> int:
    return len(re.sub(r"\\(mathrm|left|right|frac|operatorname|text)|[{}_^ ]|\\,", "", latex))


def _broken(latex: str) -> Iterator[str]:
    """At each sum and product that is not within a bracket. What is still too long is opened up, and broken again."""
    depth, start, terms = 0, 0, []
    for match in _GROUPS.finditer(latex):
        token = match[0]
        depth += token.startswith(("{", r"\left", r"\begin")) - token.startswith(("}", r"\right", r"\end"))
        if depth == 0 and token.strip() in ("+", "-", r"\quad", r"\,", r"\newline"):
            terms.append(latex[start : match.start()])
            start = match.start()
    for term in [*terms, latex[start:]]:
        opened = _opened(term) if _width(term) > (_LINE if r"\frac" in term else _PIECE) else term
        yield from [term] if opened == term else _broken(opened)


def _opened(term: str) -> str:
    """The outermost fraction, root or bracket, written in a form that can run over several lines."""
    if not (match := re.search(r"\\frac\{|\\sqrt\{|\{?\\left[(|]|\\begin\{cases\}", term)):
        return term
    before, rest = term[: match.start()], term[match.start() :]
    if match[0] == r"\frac{":
        above, rest = _argument(rest[5:])
        below, rest = _argument(rest)
        return rf"{before}( {above} ) / ( {below} ){rest}"
    if match[0] == r"\sqrt{":
        inside, rest = _argument(rest[5:])
        return rf"{before}( {inside} )^{{1/2}}{rest}"
    if match[0].startswith("{"):
        inside, rest = _argument(rest)
        return term if before.endswith(("^", "_")) else before + inside + rest
    if match[0] == r"\begin{cases}":
        inside, _, rest = rest.removeprefix(match[0]).rpartition(r"\end{cases}")
        cases = "".join(_NEW_LINE + " " + case.replace("&", r"\quad ") for case in inside.split(r"\\"))
        return f"{before}[ {cases} ]{rest}"
    closing = _closing(rest, r"(\\left\b)|\\right\b")
    return before + rest[5 : closing.start()] + rest[closing.end() :] if closing else term


def _argument(latex: str) -> tuple[str, str]:
    """What is in the braces that start the text, and what follows them."""
    closing = _closing(latex, r"(\{)|\}")
    return (latex[1 : closing.start()], latex[closing.end() :]) if closing else (latex, "")


def _closing(latex: str, brackets: str) -> re.Match[str] | None:
    """The bracket that closes the first one. The pattern has a group for an opening bracket."""
    marks = list(re.finditer(brackets, latex))
    depths = accumulate(1 if mark[1] else -1 for mark in marks)
    return next((mark for mark, depth in zip(marks, depths, strict=True) if not depth), None)


def _mathml(latex: str) -> Markup:
    # A word is one name, and not a product of its letters. An empty group keeps a leading sign an operator.
    words = re.sub(r"\\mathrm\{(\w+)\}", r"\\text{\1}", latex.strip()).replace(r"\,", r"\cdot ")
    root = convert_to_element("{}" + words if words.startswith(("+", "-", r"\cdot")) else words)
    root.attrib.clear()
    for element in root.iter():
        if element.tag == "mtext" and re.fullmatch(r"\w\w+", element.text or ""):
            element.tag = "mi"
        # The converter writes entities into the text. Written as letters, they are escaped like any other text.
        element.text = element.text and re.sub(r"&#x(\w+);", lambda match: chr(int(match[1], 16)), element.text)
    return Markup(ElementTree.tostring(root, "unicode", short_empty_elements=False))
