"""Run a model forward in time. Read `simulation.py` first: it holds `simulate`.

Before a run, `system.py` takes the rates apart, into the switches of `pieces.py` and the possible
pulses of `pulses.py`, and `codegen.py` turns the parts into functions. `breakpoints.py` finds the
jumps and pulses in time. `integration.py` then goes from one to the next in segments. `segment.py`
solves each, `events.py` inspects it, and `regime.py` chooses the rates after an event.

`failures.py` explains a run that cannot go on, and `cautions.py` one that may mislead.
`ensemble/` does all this for many runs.
"""
