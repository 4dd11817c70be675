"""The phase plane of a two-species model. Read `view.py` first: it holds `explore_phase`.

`portrait.py` works out what to show and `plane.py` draws it. ``web/phase/`` has their twins.
"""

from .view import explore_phase
