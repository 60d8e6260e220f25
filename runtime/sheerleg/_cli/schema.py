"""`sheerleg schema`."""

import json


def schema() -> None:
    """Print the JSON Schema of cases, with which an editor can complete and check them."""
    from sheerleg._case.load import json_schema

    print(json.dumps(json_schema(), indent=1))
