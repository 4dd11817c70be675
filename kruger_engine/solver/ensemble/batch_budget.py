"""Limit the work on a batch to what its runs would cost one at a time.

Batches take explicit steps, of which a stiff model needs millions. With this limit, trying a batch
first is never much slower than a loop. The unit is that of `budget.py`.
"""

PATIENCE = 1.0  # the share of a loop's cost that may go on the batch
_SETUP = 500  # what one run costs before its first segment
_STEP = 400  # what a step of a batch costs, whatever its size
_STEP_PER_RUN = 0.3  # and for each run in it


class BatchBudget:
    """The work left for a batch of `runs`, of which a typical one took `work` alone."""

    def __init__(self, runs: int, work: float) -> None:
        self.left = PATIENCE * runs * (_SETUP + work)

    def covers(self, steps: float, runs: int) -> bool:
        """Whether so many steps could be paid for."""
        return steps * (_STEP + _STEP_PER_RUN * runs) <= self.left

    def pay(self, runs: int) -> bool:
        """Pay for one step, and say whether there was enough."""
        self.left -= _STEP + _STEP_PER_RUN * runs
        return self.left >= 0
