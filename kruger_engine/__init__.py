"""The methods behind the course: models, tables of counts, solvers, fits and figures.

Nothing here knows the course's animals. `registry.py` is how their colours, drawings and tables
are handed in. Use these methods through ``kruger_lib``, whose names are the ones that last.
"""
