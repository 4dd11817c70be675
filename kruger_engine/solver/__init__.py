"""Run a model forward in time. Read `simulation.py` first: it holds `simulate`.

Before a run, `system.py` takes the rates apart, into the switches of `pieces.py` and the possible
pulses of `pulses.py`, and `codegen.py` turns the parts into functions. `landmarks.py` finds the
jumps and pulses in time, `drivers.py` checks that tables cover the run, and `culls.py` lists the
removals.

`run.py` then goes from one date to the next in legs. `leg.py` solves a leg, to the accuracy that
`tolerances.py` sets, `events.py` inspects it, and `regime.py` chooses the rates after a threshold
or an extinction. `allowance.py` limits the work, and `troughs.py` watches populations near zero.

`quiet.py` silences the solver, and `sensitivity.py` checks a long run for chaos. `failures.py`
explains a run that cannot go on, and `cautions.py` one that may mislead. `ensemble/` does all this
for many runs.
"""
