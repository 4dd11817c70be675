"""Set a model against counts. Read `scoring.py` first: residuals and the RMSE.

`identification.py` estimates parameters in one linear step. `fitting.py` holds `fit`: `posing.py`
turns its arguments into the errors of `misfit.py`, `searching.py` makes them small, and
`doubts.py` says what may be wrong. The rest ask how far to trust a fit: `profiling.py`,
`backtesting.py`, and `resampling.py`, whose refits go downhill together in `lockstep.py`.
"""
