"""What a report starts with: the answer, the governing margin, and where in a sweep they lie."""

import json
import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np
import xarray as xr

from sheerleg._case.limits import MAX, MIN, Extreme, Limit, every_warning, failed_checks, limits_of, stated_limits
from sheerleg._output.columns import Place, cells_of, in_words, unit_of
from sheerleg._output.tables import Cells, texts_of
from sheerleg._sweep.limits import picked
from sheerleg._sweep.status import status_of


class Findings(NamedTuple):
    """`kind` is "met", "care" or "failed". `place` is that of the governing margin, or else of the answer."""

    kind: str
    answer: str
    margin: str
    verdict: str
    tables: list[Cells]
    place: Place


class _Found(NamedTuple):
    words: str
    value: float
    unit: str
    place: Place

    def __str__(self) -> str:
        figure = "has no value" if math.isnan(self.value) else f"is {_number(self.value)} {self.unit}".strip()
        return f"{self.words} {figure}" + (f" ({in_words(self.place)})" if self.place else "")


class _Margin(NamedTuple):
    found: _Found
    bound: str
    room: float
    share: float
    passed: bool

    def __str__(self) -> str:
        if not self.bound.startswith("0 ") or math.isinf(self.room):
            return f"the {self.found}, against a limit of {self.bound}: {self.spare()}."
        share = "" if math.isnan(self.share) else f", or {100 * self.share:.1f} % of what is asked"
        return f"the {self.found}{share}; it must stay above zero."

    def spare(self) -> str:
        if math.isinf(self.room):
            return "not attained"
        share = "" if math.isnan(self.share) else f", or {100 * abs(self.share):.1f} %"
        size = f"{_number(abs(self.room))} {self.found.unit}".strip() + share
        size = size if self.found.unit or not share else share.removeprefix(", or ")
        return f"{size} to spare" if not self.passed else f"past it by {size}" if abs(self.room) > 1e-9 else "reached"


def findings(result: xr.Dataset, answers: Sequence[Extreme], unchecked: str = "") -> Findings:
    found = [_at(result, one, picked(result, one) * (1 if one.end == MIN else -1)) for one in answers]
    margins = [margin for limit in limits_of(result) if limit.listed and (margin := _margin(result, limit))]
    # A limit of zero has no share to compare, so it governs only if it is passed or stands alone.
    margins.sort(key=lambda one: (not one.passed, math.inf if math.isnan(one.share) else one.share))
    # Of an upper and a lower limit on one number, the nearer.
    margins = [one for place, one in enumerate(margins) if one.found not in [other.found for other in margins[:place]]]
    limits = Cells.of_rows(["limit on", "value", "limit", "margin", "where"], map(_row, margins), {1, 2})
    rows = dict.fromkeys((one.words, _number(one.value), one.unit, in_words(one.place)) for one in found[1:])
    tables = [one for one in (limits, Cells.of_rows(["also", "value", "unit", "where"], rows, {1})) if one.columns]
    tables = [one._replace(columns=[(head, cells) for head, cells in one.columns if any(cells)]) for one in tables]

    unknown = [one.extreme.words for one in stated_limits(result) if one.listed and one.is_lost() and not one.flagged]
    reasons = [f"the {words}, since its limit is uncertain or reduced over" for words in unknown]
    unchecked = "; ".join(filter(None, [unchecked, *reasons]))
    status, failed, past = status_of(result), failed_checks(result), sum(margin.passed for margin in margins)
    lost = sum(status.counts.get(code, 0) for code in status.fatal)
    flags = [fault.name for code, fault in status.faults.items() if code in status.counts and not fault.fatal]
    verdict = [f"Not met: {past} of the {len(margins)} limits checked."] if past else []
    verdict += [f"Flagged as {', '.join(flags)}."] if flags else []
    verdict += [f"No answer at {lost:,} of {status.points:,} points, which these figures leave out."] if lost else []
    verdict += ["Every limit that was checked is met."] if margins and not failed else []
    verdict += [f"Not checked: {unchecked}."] if unchecked else []
    verdict += ["Read the warnings."] if (warned := bool(every_warning(result))) else ["There are no warnings."]
    governing = str(margins[0]) if margins else "none, since no limit applies to this calculation."
    kind = "failed" if failed else "care" if warned or unchecked else "met"
    place = (margins[0].found if margins else found[0]).place
    return Findings(kind, f"The {found[0]}.", governing, " ".join(verdict), tables, place)


def _row(margin: _Margin) -> list[str]:
    found, spare = margin.found, f"NOT MET: {margin.spare()}" if margin.passed else margin.spare()
    return [found.words, f"{_number(found.value)} {found.unit}".strip(), margin.bound, spare, in_words(found.place)]


def _margin(result: xr.Dataset, limit: Limit) -> _Margin | None:
    room = limit.room(result)
    if room.isnull().all():
        return None
    index = _least(room)
    bound, least = float(xr.DataArray(limit.bound).isel(index, missing_dims="ignore")), float(room.isel(index))
    found = _at(result, limit.extreme, room)
    found = found._replace(unit=limit.unit or found.unit)
    share = least / scale if (scale := limit.scale or abs(bound)) else math.nan
    return _Margin(found, f"{bound:.6g} {found.unit}".strip(), least, share, bool(limit.is_passed(least)))


def _least(score: xr.DataArray) -> dict[Any, int]:
    flat = np.nanargmin(score.values) if score.notnull().any() else 0
    return dict(zip(score.dims, map(int, np.unravel_index(flat, score.shape)), strict=True))


def _at(result: xr.Dataset, extreme: Extreme, score: xr.DataArray) -> _Found:
    """The extreme's value at the point with the least score."""
    index, values = _least(score), picked(result, extreme)
    value = values.isel(index)
    place: Place = {str(dim): (values[dim][i].item(), unit_of(values[dim])) for dim, i in index.items()}
    for path in json.loads(result.attrs.get("reduced", "{}")):
        at = result[f"{extreme.name}_{'max' if extreme.end == MAX else 'min'}_at_{path}"]
        at = at.sel(statistic="greatest" if extreme.end == MAX else "least") if "statistic" in at.dims else at
        place[path] = cells_of(at.sel(extreme.pick).isel(index), {})[0].item(), unit_of(at)
    # Of one number there is no least or greatest.
    alone = values.size == 1 and "reduced" not in result.attrs and "statistic" not in result.dims
    words = re.sub("^(least|greatest|highest) ", "", extreme.words) if alone else extreme.words
    return _Found(words, float(value), unit_of(values), place if score.notnull().any() else {})


def _number(value: float) -> str:
    return texts_of(np.array([value]))[0] if abs(value) < 100 else f"{value:,.1f}".replace("nan", "-")
