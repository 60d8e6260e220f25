"""What one heading means: a known name, and then any unit, datum or other qualifier."""

import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from sheerleg._errors import InputError, suggest
from sheerleg._input.tables.spelling import is_unit, measures
from sheerleg._input.tables.wording import Datum, in_heading
from sheerleg._input.units import Unit

_LONGEST, _MOST_TRIED = 200, 20_000
_LETTER = re.compile(r"[^\W\d]|%")
# TPC (t) and MCT (t m) are for the centimetre in their names, and an FSM in m⁴ is sorted out later.
_NEAR_UNITS = {"t/cm": "t", "t m/cm": "t m", "t m": "m^4", "m^4": "t m"}
_WORD = re.compile(r"[^\W_]+|%")
_TAGS = re.compile(
    r"(?i)(?<![a-z])(?:(?P<extreme>ext(?:r|reme)?|(?:bottom|underside) of keel|b\.?o\.?k|usk)"
    r"|(?P<moulded>mou?ld(?:ed)?|mld)"
    r"|(?P<fresh>(?:in )?(?:f[./]?w|fresh(?: ?water)?)|(?:sg ?=? ?)?1[.,]000?(?!\d)(?: ?t/m3)?)"
    r"|(?P<salt>(?:in )?(?:s[./]?w|(?:salt|sea) ?water|salt)|(?:sg ?=? ?)?1[.,]025(?: ?t/m3)?))(?![a-z])\.?"
)
_TRIM = re.compile(
    r"(?i)(?:at )?(?:(?:even|level) ?(?:keel|trim)|(?:no|zero) trim|\be\.?k\b"
    r"|trim ?[=:]? ?\(?(?P<after>[-+]?\d*[.,]?\d+)"
    r"(?: ?(?:m|ft)\b)?(?: by)?(?: the)?(?: (?:stern|head|bow|aft|fwd))?"
    r"|(?P<before>[-+]?\d*[.,]?\d+) ?(?:m|ft)? (?:trim|by (?:the )?(?:stern|head|bow)))"
)


class Column(NamedTuple):
    """A key's quantity, or None for text; the names that mean it; and the axis of a position.

    Names have no spaces or stops. Those after a `|` give way to those before it. `tpi=LT/in` implies a unit.
    `also` is a pattern of words that may stand beside the name and change nothing.
    """

    unit: Unit | None
    names: str
    axis: str = ""
    also: str = ""


class Meaning(NamedTuple):
    """`doubt` is 0 if every word is understood, 1 for an unknown unit, and 2 for other unknown words."""

    key: str
    rank: int = 0
    unit: str = ""
    implied: str = ""
    datum: Datum = Datum()
    tags: frozenset[str] = frozenset()
    trim: float | None = None
    doubt: int = 0


def squashed(text: str) -> str:
    return "".join(_WORD.findall(unicodedata.normalize("NFKC", text).casefold()))


def trim_in(text: str) -> tuple[float | None, str]:
    """The trim that a text names, and the text without it."""
    if not (match := _TRIM.search(text := text[:_LONGEST].replace("\u2212", "-"))):
        return None, text
    return float((match["after"] or match["before"] or "0").replace(",", ".")), _TRIM.sub(" ", text)


class Vocabulary:
    """The headings of one kind of table, with those that a case names."""

    def __init__(self, columns: Mapping[str, Column], named: Mapping[str, str]) -> None:
        self.columns, self._names, self._known = columns, dict[str, Meaning](), dict[str, Meaning | None]()
        for key, column in columns.items():
            for rank, names in enumerate(column.names.split("|")):
                for name, _, implied in (one.partition("=") for one in names.split()):
                    self._names[squashed(name)] = Meaning(key, rank, implied=implied)
        self.named = {squashed(title): self.key_of(key, "columns") for key, title in named.items()}

    def label(self, key: str) -> str:
        """What a case and a message call a key."""
        return self.columns[key].names.split()[0] if key in self.columns else key.partition(".")[2]

    def key_of(self, word: str, setting: str) -> str:
        if squashed(word) not in self._names:
            raise InputError(f"{setting}.{word}: unknown key; {suggest(word, map(self.label, self.columns))}")
        return self._names[squashed(word)].key

    def meaning(self, lines: Sequence[str]) -> Meaning | None:
        """Of a heading in one line or several. Upper lines may head a group of columns, or give a unit or a datum."""
        found = []
        for start, first in enumerate(lines):
            # KG and KM are names, but kg under another word is its unit.
            if _LETTER.search(first) and not (start and is_unit(first) and not first.isupper()):
                text = " ".join([first, *(f"({line})" for line in lines[start + 1 :])])[:_LONGEST]
                if len(self._known) > _MOST_TRIED:
                    raise InputError(
                        f"over {_MOST_TRIED:,} headings were tried, the limit; delete other text, or set `sheet`"
                    )
                if text not in self._known:
                    self._known[text] = self._parse(re.sub(r'(?<!\d)1 ?"', "1 in", unicodedata.normalize("NFKC", text)))
                if meaning := self._known[text]:
                    found.append(self._under(lines[:start], meaning))
        return min(found, key=lambda one: (one.rank >= 0, one.doubt), default=None)

    def _under(self, above: Sequence[str], meaning: Meaning) -> Meaning:
        column = self.columns[meaning.key]
        for line in (one[:_LONGEST] for one in above if column.unit):
            datum = in_heading(line, column.axis)[0] if column.axis else Datum()
            # "Centre of gravity" names no datum, but "From frame 20" does.
            if datum.origin == "other" and not re.search(r"(?i)\b(from|above|below|(fwd|forward|aft) of)\b", line):
                datum = datum._replace(origin="")
            if not any(meaning.datum) and (datum.origin or "+" in line):
                meaning = meaning._replace(datum=datum)
            for part in re.split(r"[\[(,]|\bin ", line)[-1:]:
                if column.unit and not meaning.unit and measures(part.strip(" )]"), column.unit.symbol):
                    meaning = meaning._replace(unit=part.strip(" )]"))
            tags = {str(one.lastgroup) for one in _TAGS.finditer(line)}
            trim = trim_in(line)[0] if meaning.trim is None else meaning.trim
            meaning = meaning._replace(tags=meaning.tags or frozenset(tags), trim=trim)
        return meaning

    def _parse(self, text: str) -> Meaning | None:
        readings = sorted(self._readings(text), key=lambda one: one.doubt)
        found = readings[0] if readings else None
        # "Disp LT" has a unit, though DISPLT is a name.
        if found and not found.implied:
            found = next(
                (one for one in reversed(readings) if one.key == found.key and one.unit and not one.doubt), found
            )
        name = re.split(r"[\[(,]", text)[0]
        if key := self.named.get(squashed(text)) or self.named.get(squashed(name)):
            if not (found and found.key == key and found.doubt < 2):
                found = self._qualified(Meaning(key), text[len(name) :])
                if (axis := self.columns[key].axis) and not any(found.datum):
                    found = found._replace(datum=in_heading(name.partition(" ")[2], axis)[0])
                if (unit := self.columns[key].unit) and measures(last := re.split("[ _]", name)[-1], unit.symbol):
                    found = found._replace(unit=found.unit or (last if last != name else ""))
            return found._replace(rank=-1, doubt=min(found.doubt, 1))
        return found

    def _readings(self, text: str) -> Iterator[Meaning]:
        """Each name in a text, the longer first."""
        words = list(_WORD.finditer(text))[:12]
        for start, first in enumerate(words):
            before = text[: first.start()]
            for end in range(len(words), start, -1):
                name = self._names.get("".join(word[0] for word in words[start:end]).casefold())
                # KM (T) is a name, but TK (m) is not TKM.
                if name and not (end > start + 1 and text[: words[end - 1].end()].endswith(("(m", "(M", "[m", "[M"))):
                    found = self._qualified(name, text[words[end - 1].end() :], before)
                    # A letter or two is not enough to go by among unknown words.
                    if found.doubt < 2 or words[end - 1].end() - first.start() > 2:
                        yield found
            if re.search(r"[\[(,]", before):
                break

    def _qualified(self, name: Meaning, after: str, before: str = "") -> Meaning:
        column, text = self.columns[name.key], f"{before}\0{after}".replace("_", " ")
        trim, text = trim_in(text)
        tags = frozenset(str(one.lastgroup) for one in _TAGS.finditer(text))
        text = _TAGS.sub(" ", text)
        text = re.sub(rf"(?i)(?<![a-z])(?:{column.also})(?![a-z])\.?", " ", text) if column.also else text
        before, _, rest = text.partition("\0")
        datum, rest = in_heading(rest, column.axis) if column.axis else (Datum(), rest)
        parts = [part.strip(" -:./*\u2013\u2020") for part in re.split(r"[\[\](){},;]", rest)]
        left = [re.sub(r"^(?i:in|en) (?=\S)", "", " ".join(part.split())) for part in parts if part.strip('"')]
        unit = " ".join(dict.fromkeys(left))
        known = not unit or (measures(unit, column.unit.symbol) if column.unit else not parts[0] or is_unit(unit))
        near = _NEAR_UNITS.get(column.unit.symbol) if column.unit else None
        known = known or bool(near and measures(unit, near))
        doubt = 2 if _WORD.search(before) or (not known and parts[0] and not is_unit(unit)) else int(not known)
        # A factor or a frame number changes what the numbers mean, so those words are refused as a unit.
        if doubt == 2 and not known and not re.search(r"(?i)\d\d|%|\bfr(ame)?s?\b|thousand", unit):
            unit = next((one for one in reversed(left + unit.split()) if is_unit(one)), "")
        return name._replace(unit=unit, datum=datum, tags=tags, trim=trim, doubt=doubt)
