"""The work that a run may do, so that no model hangs. It is counted, and never timed.

The unit is one reading of the rates, which takes a microsecond or two.
"""

from . import failures

LEG = 300  # what a leg costs to set up and inspect
SPARE = 5e6  # a run that stalls is refused after this much, which is under ten seconds
WHOLE = 4e7  # and this much more, about a minute, is paid out as it covers its span of time
PER_DATE = 20 * LEG  # for each jump, peak and cull


class Allowance:
    """The account of a run that ends at `end`, and has `dates` to keep on the way."""

    def __init__(self, end: float, dates: int) -> None:
        self.end, self.t = end, 0.0
        self.left = self.most = SPARE + PER_DATE * dates
        self.spent = self.readings = self.events = 0

    def spend(self, t: float, readings: int) -> None:
        """Pay for a leg from t, or refuse the run."""
        self.spent += LEG + readings
        self.readings += readings
        self.left = min(self.left + WHOLE * (t - self.t) / self.end, self.most) - LEG - readings
        self.t = t
        if self.left < 0:
            is_switching = self.events * PER_DATE > self.spent
            raise failures.endless_switching(t) if is_switching else failures.too_quick(t)
