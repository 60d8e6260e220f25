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
    """How far numbers may be from the case's own: evenly within ± `range`, or normally with a standard `deviation`.

    With `samples`, that many are drawn. Without, every combination of `levels` values across each range is run.
    """

    range: ByPath = Field(default_factory=dict)
    deviation: ByPath = Field(default_factory=dict)
    samples: Annotated[StrictInt, Field(ge=2, le=10**10)] | None = None
    seed: Annotated[StrictInt, Field(ge=0)] = 0
    levels: Annotated[StrictInt, Field(ge=2, le=1000)] = 3

    @model_validator(mode="after")
    def _check_uncertainty(self) -> Self:
        if not (self.range or self.deviation):
            raise ValueError("expected a `range` or a `deviation` for at least one number")
        if self.deviation and self.samples is None:
            raise ValueError("a `deviation` has no ends, so it needs `samples`; an envelope takes only `range`")
        return self
