"""The keys of `[uncertainty]`, which any case may have."""

from collections.abc import Mapping
from typing import Annotated, Any, Self

from pydantic import BeforeValidator, Field, StrictInt, model_validator

from sheerleg._input.keys import Table


def _flattened(table: Any) -> dict[str, Any]:
    """TOML reads `line.length = [30, 50]` as a table in a table."""
    if not isinstance(table, Mapping):
        raise ValueError("expected a table of paths and their values")
    flat: dict[str, Any] = {}
    for key, given in table.items():
        if isinstance(given, Mapping):
            flat |= {f"{key}.{path}": values for path, values in _flattened(given).items()}
        else:
            flat[key] = given.tolist() if hasattr(given, "tolist") and not hasattr(given, "magnitude") else given
    return flat


ByPath = Annotated[dict[str, Any], BeforeValidator(_flattened)]


class Uncertainty(Table):
    """How far some numbers of a case may be from their given values.

    The case's results then gain the dimension `statistic`, with their least and greatest values, and for samples their
    mean, deviation and percentiles.

    >>> import sheerleg
    >>> doubt = sheerleg.Uncertainty(range={"cog": {"x": 0.5}, "weight": "5 %"}, samples=1000)
    >>> doubt.range
    {'cog.x': 0.5, 'weight': '5 %'}
    """

    range: ByPath = Field(default_factory=dict)
    """Dotted paths, each with how far either way its number may be: `{ cog.x = 0.5, weight = "5 %" }`. A size is in the
    number's own unit, or a percentage of its value. Samples are uniform. Give this, `deviation` or both.
    """
    deviation: ByPath = Field(default_factory=dict)
    """Dotted paths, each with the standard deviation of a normal distribution. It needs `samples`. As in `range`, a `*`
    stands for any name: `"rope.*.length_error"` gives each rope its own error.
    """
    samples: Annotated[StrictInt, Field(ge=2, le=10**10)] | None = None
    """How many random samples to draw. Without it, every combination of `levels` values is run, which gives an
    envelope.
    """
    seed: Annotated[StrictInt, Field(ge=0)] = 0
    """The seed of the random samples. A number's draws depend only on this and on its path."""
    levels: Annotated[StrictInt, Field(ge=2, le=1000)] = 3
    """How many evenly spaced values an envelope takes across each `range`, both ends included. It has no effect with
    `samples`.
    """

    @model_validator(mode="after")
    def _check_uncertainty(self) -> Self:
        if not (self.range or self.deviation):
            raise ValueError("expected a `range` or a `deviation` for at least one number")
        if self.deviation and self.samples is None:
            raise ValueError("a `deviation` has no ends, so it needs `samples`; an envelope takes only `range`")
        return self
