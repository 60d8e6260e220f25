"""Units and sides as tables spell them: "L.T.", "ft-tons/in", "cu.m", "stbd"."""

import re
import unicodedata
from functools import lru_cache

from sheerleg._sweep.units import convert, is_spelling, respelled

# Each word's axis, and its sign in the ship frame.
SIDES = {
    word: side
    for words, side in {
        "f fwd forward fore ford": ("x", 1),
        "a aft abaft": ("x", -1),
        "p ps bb port 좌현": ("y", 1),
        "s sb stb stbd starboard 우현": ("y", -1),
        "c cl ctr centre center": ("y", 0),
    }.items()
    for word in words.split()
}
FEET_AND_INCHES = re.compile(r"(?i)(ft|feet|')\.? ?(-|/|&|and|,)? ?(in|ins|inch|inches|\")\.?")
TONS, GALLONS = re.compile(r"(?i)\btons?\b"), re.compile(r"(?i)\bgal(lon)?s?\b")
_PHRASES = [
    (re.compile(rf"(?i)(?<![a-z_])(?:{written})(?![a-z_])"), meant)
    for written, meant in {
        r"long[ -]?tons?|l[. -]{0,2}tons?|l\.t\.?|l/t|lts": "LT",
        r"(?:short|u\.?s\.?)[ -]?tons?|s[. -]{0,2}tons?|s\.t\.?": "ST",
        r"metric[ -]?ton(?:ne)?s?|tons? metric|톤|(?:x ?)?1,?000 ?kg": "t",
        r"u\.?s\.? ?gal(?:lon)?s?|gal(?:lon)?s? u\.?s\.?|usg": "US_gal",
        r"(?:imp(?:erial|\.)?|uk) ?gal(?:lon)?s?": "imp_gal",
        r"cu(?:b|bic)?\.? ?(?:m|met(?:re|er)s?)|cbm": "m^3",
        r"cu(?:b|bic)?\.? ?(?:ft|feet)|cft": "ft^3",
        r"cc|ml": "cm^3",
        r"ltrs?": "L",
        r"pounds?": "lb",
        r"kgs|kilos?|kilograms?|кг": "kg",
        r"pieds?": "ft",
        r"mtrs?|mètres?": "m",
        r"centimet(?:re|er)s?": "cm",
        r"millimet(?:re|er)s?": "mm",
        r"ins": "in",
        r"hrs": "h",
        r"pct|per ?cent": "%",
        r"knm": "kN m",
        r"mtm|tm": "t m",
        r"tfm": "tf m",
        r"per": "/",
    }.items()
]
_TONNES = re.compile(r"(?i)\bm[./]?t\b\.?|\bm[. ]{0,2}tons?\b")


def _spellings(text: str) -> list[str]:
    """MT is a tonne, unless only a metre-tonne fits."""
    text = unicodedata.normalize("NFKC", text).strip(" []()")
    text = "ft" if FEET_AND_INCHES.fullmatch(text) or text == "'" else text
    for written, meant in _PHRASES:
        text = written.sub(meant, text)
    found = []
    for one in (_TONNES.sub("t", re.sub(r"(?i)(?<=m\.t\.)(?=[a-z])", " ", text)), re.sub(r"(?i)\bmt\b", "m t", text)):
        one = re.sub(r"(?i)(?<=[a-z])[-.*·\u00d7\u22c5]+ ?(?=[a-z])| [-x] |\.$", " ", one)
        one = re.sub(r" ?/ ?(1 ?)?", "/", re.sub(r"(?i)(?<=[a-z])([234])\b", r"^\1", one))
        found.append(respelled(" ".join(one.split())))
    return found


@lru_cache(maxsize=1024)
def is_unit(text: str) -> bool:
    """Whether a text is made of the names of units alone, whatever it measures."""
    if not text or len(text) > 40:
        return False
    words = re.split(r"(?:\^[234])?[ /]|\^[234]$", _spellings(text)[0])
    return any(words) and all(not one or is_spelling(one) or TONS.match(one) or GALLONS.match(one) for one in words)


@lru_cache(maxsize=1024)
def spelled(text: str, symbol: str, tons: str = "tons") -> tuple[str, str]:
    """A unit as `convert` takes it, and the one to ask for: a force stands for the mass that has that weight.

    `tons` is what that word means. Raises ValueError.
    """
    failure = None
    for one in _spellings(text[:80]):
        one = GALLONS.sub("US_gal", TONS.sub(tons, one))
        for wanted in (symbol, re.sub(r"^t\b", "tf", symbol)):
            try:
                if not re.match(r"[^\d.+-]", one):
                    raise ValueError(f"cannot read {text!r:.40} as a unit")
                convert(f"1 {one}", wanted)
                return one, wanted
            except ValueError as error:
                failure = failure or error
    if re.search(r"\d\d|%.|.%", text) and not re.search(r"(?i)\bfr", text):
        failure = ValueError(f"{text!r:.40} is a factor or a share, and no unit; give the whole values")
    raise ValueError(re.sub("expected one of .*", "if it is none, give the column's unit in `units`", str(failure)))


def measures(text: str, symbol: str) -> bool:
    """Whether a text is a unit for a quantity."""
    try:
        return is_unit(text) and bool(spelled(text, symbol, "t"))
    except ValueError:
        return False


def is_ours(text: str, symbol: str) -> bool:
    """Whether a text is only another spelling of a unit, as "tonnes" is of t."""
    return (
        measures(text, symbol) and convert(f"1 {spelled(text, symbol, 'LT')[0]}", spelled(text, symbol, "LT")[1]) == 1
    )


@lru_cache(maxsize=1024)
def is_vague(text: str) -> bool:
    """Whether a unit has tons or gallons, and does not say of which kind."""
    return bool(TONS.search(plain := _spellings(text[:80])[0]) or GALLONS.search(plain))
