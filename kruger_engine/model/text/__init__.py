"""A model as text, in the format of chapters/model-text.md. Read `model_reader.py` first.

Text is cut into `tokens.py`, grouped into `statements.py`, parsed by `grammar.py`, checked by
`names.py` and turned into SymPy by `symbolic.py`. It is never run as code. `model_writer.py` goes
the other way, with `formula_writer.py` and the functions of `vocabulary.py`. The page has its own
reader in web/, which shares the messages of `wording.json`.
"""

from .model_reader import parse_formula, read_model
from .model_writer import formula_text, model_text
from .tokens import TextError
from .vocabulary import plain
