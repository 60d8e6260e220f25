"""The meaning of each key, which is the string under its field.

Python keeps no such string, so it is read from the source. That is slow, and is done only for `help`, the schema and
the manual.
"""

import ast
import contextlib
import inspect
import textwrap
from functools import cache
from itertools import pairwise


@cache
def meanings(table: type) -> dict[str, str]:
    """By key, with those that the table inherits."""
    found = {key: text for base in table.__bases__ for key, text in meanings(base).items()}
    # A class that is built in, or typed at a prompt, has no source.
    with contextlib.suppress(OSError, TypeError):
        definition = ast.parse(textwrap.dedent(inspect.getsource(table))).body[0]
        for statement, after in pairwise(ast.iter_child_nodes(definition)):
            match statement, after:
                case ast.AnnAssign(target=ast.Name(key)), ast.Expr(ast.Constant(str(text))):
                    found[key] = " ".join(text.split())
    return found
