"""What a model does in the long run. Read `stability.py` first: equilibria and their kinds.

`evaluation.py` gives the rates and their slopes, `roots.py` finds where they are zero, and
`totals.py` finds what a model conserves. `centres.py` tells a centre from a slow spiral.
`nullclines.py` traces where one rate is zero, and `averaging.py` smooths out a model's seasons.
"""
