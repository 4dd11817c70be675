"""Limit the work of runs, so that no model hangs. Work is counted, and never timed.

The unit is one evaluation of a small model's rates, which takes about a microsecond.
"""

from .failures import failure

PER_SEGMENT = 300  # what a segment costs to set up and inspect
SPARE = 2e6  # a run that stalls is refused after this much, which is two or three seconds
WHOLE = 4e7  # and this much more, about a minute, is earned as it covers its span of time
PER_STOP = 20 * PER_SEGMENT  # for each jump, peak and cull
PER_EVENT = 500  # for choosing the rates after it
SHARE = 0.1  # of the budget, for one segment: a shorter one may show what the trouble is
SMALL_MODEL = 60  # numbers, names and operations; a larger model costs more in proportion
STIFF = 3  # times the cost, for the linear algebra, and as a stiff run is tried again if it stalls

# Batches take explicit steps, of which a stiff model needs millions. So a batch may cost only what
# its runs would one at a time, and trying it first is never much slower than a loop.
PATIENCE = 1.0  # the share of a loop's cost that may go on the batch
PER_RUN = 500  # what one run costs before its first segment
PER_STEP = 400  # what a step of a batch costs, whatever its size
PER_STEP_AND_RUN = 0.3


class Budget:
    """Limits the work of a run to `end`, with `stops` on the way, whose rates have this `size`."""

    def __init__(self, end: float, stops: int, size: int, is_stiff: bool) -> None:
        self.end = end
        self.t = 0.0
        self.most = SPARE + PER_STOP * stops
        self.left = self.most
        self.price = max(1, size / SMALL_MODEL)
        self.spent = 0  # whatever the price
        self.evaluations = 0
        self.events = 0
        self.is_stiff = is_stiff

    def affordable(self) -> float:
        """The evaluations of the rates that one segment may take."""
        return SHARE * self.most / self.price

    def note_event(self) -> None:
        """Pay for an event."""
        self.events += 1
        self.left -= PER_EVENT

    def spend(self, t: float, evaluations: int, is_stiff: bool) -> None:
        """Pay for a segment from t, or refuse the run."""
        self.is_stiff |= is_stiff
        cost = PER_SEGMENT + evaluations * self.price * (STIFF if self.is_stiff else 1)
        earned = WHOLE * (t - self.t) / self.end
        self.spent += PER_SEGMENT + evaluations
        self.evaluations += evaluations
        self.left = min(self.left + earned, self.most) - cost
        self.t = t
        if self.left >= 0:
            return
        if self.events * PER_STOP > self.spent:
            raise failure("endless switching", t=t)
        raise failure("too stiff" if self.is_stiff else "too quick", t=t)


class BatchBudget:
    """The work left for a batch of `runs`, of which a typical one took `work` alone."""

    def __init__(self, runs: int, work: float) -> None:
        self.left = PATIENCE * runs * (PER_RUN + work)

    def covers(self, steps: float, runs: int) -> bool:
        """Whether so many steps could be paid for."""
        return steps * (PER_STEP + PER_STEP_AND_RUN * runs) <= self.left

    def pay(self, runs: int) -> bool:
        """Pay for one step, and say whether there was enough."""
        self.left -= PER_STEP + PER_STEP_AND_RUN * runs
        return self.left >= 0
