"""What a heading or a note says of a position: where it is measured from, and which way is positive."""

import re
from typing import NamedTuple

from sheerleg._input.tables.spelling import SIDES

_POINTS = {
    "x": {
        "aft": r"a\.? ?p\.?p?|(?:aft|after|stern)\.? ?(?:perp\w*\.?|pp)|선미 ?수선",
        "origin": r"origin|zero(?: p(?:oin)?t\.?)?",
        "forward": r"f\.? ?p\.?p?|(?:fwd|forward|fore)\.? ?(?:perp\w*\.?|pp)|선수 ?수선",
        "midships": r"a?mid[ -]?(?:ships?|length|perp\w*)|mid|m[./]?s\.?|mp|l(?:pp|bp)? ?/ ?2|[⊗⦻øφ¤]|(?:선체 ?)?중앙",
    },
    "y": {"centreline": r"c[./]?l\.?|cent(?:re|er)[ -]?line|℄"},
    "z": {"baseline": r"a?b[./]?l\.?|(?:moulded |molded )?base(?:[ -]?line)?|keel|기선"},
}
_WAYS = {axis: "|".join(word for word, (on, sign) in SIDES.items() if on == axis and sign) for axis in "xy"}
# A bare hyphen only separates words, unless it stands at a bracket.
_SIGN = (
    r"(\+ ?ve\b|\+|\bpos(?:itive)?\b|\bplus\b|\baxis (?:points|runs)\b)"
    r"|(-ve\b|(?<=[(\[])[-\u2212]|[-\u2212](?=[)\]])|\bneg(?:ative)?\b|\bminus\b)"
)
_LINK = (
    r"(?:[\s()\[\]=:'\"§]|\b(?:is|are|to|of|from|the|when|if|for|side|[xy]|[lt]c[gbf]"
    r"|(?:value|number|figure|sign|mean|indicate|denote|show|toward))s?\b)*"
)
_FROM = (
    r"\b(?:from|frm|fr(?=\.? ?[\w§])|of|above|abv|ab|over|about|off|wrt|rel(?:ative)?|ref(?:erence)?"
    r"|to|the|measured|at)\b\.?"
)
_SUBJECTS = {
    "x": r"lc[gbf]s?|long\w*|x|origin|datum|positions?|cent(?:re|er)s|distances?|levers?|arms?|measured|referen\w+"
    r"|zero|signs?|minus|positive|negative",
    "z": r"vc[gb]s?|kg|vert\w*|z|heights",
}
_ATTITUDE = re.compile(
    r"(?i)\b(?:trim|heel|(?<!ing )list|dra(?:f|ugh)ts?(?=\W+(?:at )?\w+\W+\d))\b"
    r".*?(?=[;|]|\. |\b(?:[ltv]c[gbf]|long|trans)|$)"
)
# The datums and the sides that a line of text may name, in whatever words it puts them.
_NAMED = {
    "x": (
        r"a?mid[ -]?ships?|(?-i:[AF]\.?P)|perp(endicular)?|⊗"
        r"|(from|of|at|is|:) (the )?(bow|stem|stern|transom|fr(ame|\.) ?\d+)|(datum|origin)\W+(bow|stem|fr)\w*",
        "forward|fwd|fore|aft|abaft",
    ),
    "y": (
        r"(from|of) (the )?\w+ (side|shell)",
        r"port(?! of|\W*:| (?!side|tank|wing)(?-i:[A-Z][a-z]))|starboard|stbd|[좌우]현"
        r"|(steuer|back|tri|b[aâ])bord|to (the )?(right|left)",
    ),
    "z": (r"(above|below|from) (the )?(\w+ )?(deck|water ?line|tank ?top)", "down(wards?)?"),
}


class Datum(NamedTuple):
    """`origin` is a key of `_POINTS`, or "other". `sign` is 1 if positive is forward or to port, and 0 if unsaid."""

    origin: str = ""
    sign: int = 0


def _point(text: str, axis: str, before: str = "") -> tuple[str, str]:
    """The first point that is named, and the text with § in its place."""
    points = "|".join(f"(?P<{name}>{pattern})" for name, pattern in _POINTS[axis].items())
    match = re.search(rf"(?i){before}(?<![a-z])(?:{points})(?![a-z])", text)
    if not match or not match.lastgroup:
        return "", text
    return match.lastgroup, f"{text[: match.start(match.lastgroup)]} § {text[match.end() :]}"


def _sign(text: str, axis: str) -> int:
    way = rf"\b({_WAYS[axis]})\b\.?"
    if match := re.search(rf"(?i)(?:{_SIGN}){_LINK}{way}|{way}{_LINK}(?:{_SIGN})", text):
        return SIDES[(match[3] or match[4]).casefold()][1] * (1 if match[1] or match[5] else -1)
    return 0


def in_heading(text: str, axis: str) -> tuple[Datum, str]:
    """What the words after a column's name say, and those that are left, such as a unit."""
    origin, text = _point(text, axis)
    sign = 0
    if axis in _WAYS:
        ways = re.compile(rf"(?i)\b(?:{_WAYS[axis]})\b\.?")
        named = {SIDES[word.casefold().rstrip(".")][1] for word in ways.findall(text)}
        sign = _sign(text, axis) or (named.pop() if len(named) == 1 else 0)
        text = re.sub(f"(?i){_SIGN}", " ", ways.sub(" ", text))
    if re.search(r"(?i)\bbelow\b", text) or (not origin and re.search(rf"(?i){_FROM} ?(?!{_FROM})[^\W_]", text)):
        unit = re.search(r"[\[(]([^\[(]*)[\])]\s*$", text)
        return Datum("other", sign), unit[0] if unit and not re.search(f"(?i){_FROM}", unit[0]) else ""
    return Datum(origin, sign), re.sub(rf"(?i){_FROM}|§|\b(?:is|up|upwards?)\b|[+=]", " ", text)


def about(text: str, name: str) -> str:
    """The clauses of a line that may speak of a column. It may give LCG one datum, and LCF another."""
    # The A of "a minus sign" is not aft.
    text = re.sub(r"(?i)\ba (?=[a-z]{4})", "", _ATTITUDE.sub(" ", text[:500]))
    parts = re.split(r"(?i)(?<=[;,.])(?<!lc[gbf],) ?(?=[ltv]c[gbf])", text)
    clauses = [(one, set(re.findall(r"lc[gbf]", one.casefold()))) for one in parts]
    wanted = {name} if name in ("lcb", "lcf") else {"lcg"}
    if "lcg" not in wanted and not any(name in subjects for _, subjects in clauses):
        wanted = {"lcb", "lcf", "lcg"}
    return " ".join(clause for clause, subjects in clauses if not subjects or subjects & wanted)


def unread(text: str, axis: str) -> tuple[bool, bool, bool]:
    """Whether a line names a datum, a side, and a side with a sign, that `in_note` makes nothing of."""
    found = in_note(text, axis)
    point, side = (bool(re.search(rf"(?i)(?<![a-z])({one})(?![a-z])", text)) for one in _NAMED[axis])
    side = side and not found.sign and not (found.origin in ("aft", "forward") and "perp" in text.casefold())
    return (
        point and not found.origin,
        side,
        side and bool(re.search(r"(?i)positi[vf]|n[eé]gati[vf]|minus|[-+]ve\b", text)),
    )


def in_note(text: str, axis: str) -> Datum:
    """What a line of text says. It must speak of positions, since a title may name a perpendicular in passing."""
    origin = ""
    if axis in _SUBJECTS and re.search(rf"(?i)\b(?:{_SUBJECTS[axis]})\b", text):
        lead = r"(?:\b(?:from|of|about|above|abaft|to|origin|datum|ref\w*|point|0 at)\b|[:=])[ :=,]*(?:is |at |the )*"
        origin, text = _point(text, axis, lead)
        measured = r"s?(?: is| are| measured| taken| given)* (?:from|above|below|(?:fwd|forward|aft) of) "
        if not origin and re.search(rf"(?i)\b(?:{'lc[gbf]' if axis == 'x' else 'vc[gb]'}){measured}", text):
            origin = "other"
    if axis not in _WAYS:
        return Datum(origin)
    sign = _sign(_point(text, axis)[1], axis)
    ways = {SIDES[word.casefold()][1] for word in re.findall(rf"(?i)\b({_WAYS[axis]})\b(?<!\b\w)", text)}
    is_plain = origin and len(ways) == 1 and not re.search(f"(?i){_SIGN}", text)
    return Datum(origin, sign or (ways.pop() if is_plain else 0))
