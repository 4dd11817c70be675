"""``kruger new``, ``assign`` and ``grade``, on top of nbgrader. A doubtful mark is never final.

Read `rounds.py` first: it takes a download to a table of marks. The way in is `downloads.py`,
`class_list.py`, `matching.py` and `filing.py`. One student's work then passes through the steps in
`steps.py`, which nbgrader's own commands use too: `versions.py` picks the notebook, `restoring.py`
and `ordering.py` put its cells in place, `running.py` runs it, and `doubts.py` says which lost
marks a person must look at. The way out is `standing.py`, `exporting.py`, `feedback.py` and
`summary.py`. `assigning.py` and `vetting.py` prepare an assignment.
"""
