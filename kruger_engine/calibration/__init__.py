"""Set a model against counts. Read `scoring.py` first: residuals and the RMSE.

`identification.py` estimates parameters in one linear step. `fitting.py` holds `fit`:
`arguments.py` checks what it is given, `misfit.py` defines the errors, `searching.py` makes them
small, and `diagnostics.py` says what may be wrong. The rest ask how far to trust a fit:
`profiling.py`, `backtesting.py`, and `resampling.py`, which is sped up by `batch_refits.py`.
`forecasting.py` looks ahead, with a band.
"""
