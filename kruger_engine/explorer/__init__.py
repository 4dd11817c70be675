"""Figures with sliders, for the notebook and the page. Read `runs.py` first: it holds `explore`.

Each kind of figure is a `view.py` View. `widget.py` shows it in Jupyter, and `page.py` writes it
as HTML, which the code in `web/` brings to life.
"""

from .curves import explore_curves
from .frames import explore_frames
from .phase import explore_phase
from .runs import explore
