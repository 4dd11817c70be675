"""Many runs of one model at once, as arrays. Read `ensembles.py` first: it holds `ensemble`.

`refining.py` solves each run until two answers agree, with the work that `budget.py` allows.
`batch.py` advances the runs, by the steps of `batch_step.py` and the switches of `batch_regime.py`.
`timetable.py` finds where each run must stop, and `mesh.py` lays out steps that all can share.
A run that this cannot settle is handed to `simulate`.
"""
