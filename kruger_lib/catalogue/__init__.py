"""The papers' models and tables. Read `kruger.py` first: it builds the six stages.

`predator_prey.py` has the models of chapter 14, `serengeti.py` those of chapter 16, and
`tables.py` opens the course's data.
"""

from .kruger import STAGES, kruger_census, stage
from .predator_prey import PREDATOR_PREY, predator_prey
from .serengeti import serengeti
from .tables import data_file, load_table
