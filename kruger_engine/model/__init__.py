"""A model as a value, from which everything else is derived. Read `definition.py` first.

`text/` reads and writes it as text, `typeset.py` writes its equations in LaTeX, `units.py` names
its units, and `driver.py` turns a table into one of its terms.
"""

from .definition import (
    Model,
    columns_of,
    expression,
    number,
    require_known,
    require_model,
    t,
    values_of,
    varied,
)
from .text import TextError, formula_text, parse_formula

Model.__module__ = __name__  # a pickled model names this address, whichever file holds the class
