"""A model as text, in the format of chapters/model-text.md. Read `reading.py` first.

Text is cut into `tokens.py`, grouped into `statements.py`, parsed by `grammar.py`, checked by
`names.py` and turned into SymPy by `symbolic.py`. It is never run as code. `writing.py` goes the
other way, with `writer.py` and the functions of `vocabulary.py`. The page has its own reader in
explorer/static/text, which gives the same messages.
"""

from .reading import parse_formula, read_model
from .tokens import TextError
from .vocabulary import plain
from .writing import formula_text, model_text

__all__ = ["TextError", "formula_text", "model_text", "parse_formula", "plain", "read_model"]
