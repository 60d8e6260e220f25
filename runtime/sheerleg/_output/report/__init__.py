"""A calculation report: one page that holds all that it needs.

Each analysis gives its own part in a module `_account`, with these functions. `single` is the result of one run.

| function | result |
|---|---|
| `answers(case)` | a list of `Extreme`. The first that the result has is the answer. |
| `alone(case)` | the case as one run |
| `drawing(case, single)` | a Matplotlib figure |
| `assumptions(case)` | a list of sentences |
| `residuals(case, single)` | how they were found, and a list of `Residual`. Forces are in tonnes-force. |
"""

import jinja2

_LOADER = jinja2.PackageLoader(__name__)
# Everything is escaped unless it is marked as our own markup.
TEMPLATES = jinja2.Environment(loader=_LOADER, autoescape=True, undefined=jinja2.StrictUndefined, trim_blocks=True)
