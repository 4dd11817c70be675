"""The mystery parks: invented reserves, each with one hidden twist. Read `visits.py` first."""

from .visits import Visit, visit
