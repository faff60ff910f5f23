"""The time that is left, for work of several steps."""

from time import monotonic

from tridep.progress import Progress, Report
from tridep.training.costs import duration

NOTE_SECONDS = 120
OVERDUE = 0.2  # of its estimate is always left of a step that is not over
PACED_BY = {"student": "network"}  # the stage that takes most of a step's time


class Countdown:
    """A report that adds the time left to the note that begins a step, and now and then.

    `steps` has the estimated seconds of each stage, in order. Once the stage under way has shown
    progress, its own pace counts instead.
    """

    def __init__(self, report: Report, steps: dict[str, float]) -> None:
        self.report, self.steps = report, steps
        self._first: Progress | None = None  # of the step under way
        self._share = 0.0  # of the work that it had left then, which is done
        self._begun = self._noted = monotonic()

    def __call__(self, progress: Progress) -> None:
        first, now = self._first, monotonic()
        if first and progress.stage == first.stage:
            self._share = (progress.done - first.done) / max(1, first.total - first.done)
        elif first and PACED_BY.get(first.stage) == progress.stage:
            self._share = progress.done / progress.total
        elif progress.stage in self.steps and progress.note:
            self._first, self._share, self._begun = progress, 0.0, now
        if self._first is not first or now - self._noted > NOTE_SECONDS:
            self._noted, left = now, f"Time left: {duration(self._left(now))}."
            progress = progress._replace(note=f"{progress.note} {left}".lstrip())
        self.report(progress)

    def _left(self, now: float) -> float:
        if not self._first:
            return sum(self.steps.values())
        stage, done, total, _ = self._first
        own, *later = list(self.steps.values())[list(self.steps).index(stage) :]
        own, elapsed = own * (total - done) / max(1, total), now - self._begun
        if self._share:
            return elapsed * (1 - self._share) / self._share + sum(later)
        return max(own - elapsed, OVERDUE * own) + sum(later)
