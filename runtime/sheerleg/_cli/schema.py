"""`sheerleg schema`."""

import json


def schema() -> None:
    """Print the JSON Schema of cases, with which an editor can complete and check them."""
    from pydantic.json_schema import models_json_schema

    from sheerleg._case.load import ANALYSES, kind_of

    references, tables = models_json_schema([(kind_of(name), "validation") for name in ANALYSES], title="Sheerleg case")
    choices = [
        {"if": {"properties": {"analysis": {"const": name}}, "required": ["analysis"]}, "then": reference}
        for name, reference in zip(ANALYSES, references.values(), strict=True)
    ]
    head = {"$schema": "https://json-schema.org/draft/2020-12/schema", "type": "object", "required": ["analysis"]}
    analysis = {"enum": list(ANALYSES), "description": "The kind of case, which decides what other keys it has."}
    print(json.dumps(head | {"properties": {"analysis": analysis}, "allOf": choices} | tables, indent=1))
