"""Judge an answer to an exercise. Read `checking.py` first: it holds `check`.

`keys.py` says what a key holds and where it is found, and `sealing.py` how it reaches a student.
`attempts.py` and `quantities.py` read what a student wrote. `comparing.py`, with `formulas.py` and
`models.py`, says how it differs from the key, and `diagnosing.py` finds the fault in a model.
`sketching.py` has the curve of a Predict box.
"""

from .checking import Verdict, check
from .keys import Key, exercise
from .sealing import load_keys
from .sketching import Sketch

__all__ = ["Key", "Sketch", "Verdict", "check", "exercise", "load_keys"]
