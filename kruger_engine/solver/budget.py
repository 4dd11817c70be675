"""Limit the work of one run, so that no model hangs. Work is counted, and never timed.

The unit is one evaluation of the rates, which takes a microsecond or two.
"""

from . import failures

PER_SEGMENT = 300  # what a segment costs to set up and inspect
SPARE = 5e6  # a run that stalls is refused after this much, which is under ten seconds
WHOLE = 4e7  # and this much more, about a minute, is earned as it covers its span of time
PER_STOP = 20 * PER_SEGMENT  # for each jump, peak and cull


class Budget:
    """Limits the work of a run that ends at `end`, and has `stops` to make on the way."""

    def __init__(self, end: float, stops: int) -> None:
        self.end = end
        self.t = 0.0
        self.most = SPARE + PER_STOP * stops
        self.left = self.most
        self.spent = 0
        self.evaluations = 0
        self.events = 0

    def spend(self, t: float, evaluations: int) -> None:
        """Pay for a segment from t, or refuse the run."""
        cost = PER_SEGMENT + evaluations
        earned = WHOLE * (t - self.t) / self.end
        self.spent += cost
        self.evaluations += evaluations
        self.left = min(self.left + earned, self.most) - cost
        self.t = t
        if self.left < 0:
            is_switching = self.events * PER_STOP > self.spent
            raise failures.endless_switching(t) if is_switching else failures.too_quick(t)
