"""A peer's stopwatch and time limit."""

import gc
import signal
import time


class Clock:
    def __init__(self, limit: float) -> None:
        self.limit = limit
        self.started = self.stopped = 0.0

    def start(self) -> None:
        """The alarm has no handler, so it ends the process even in the middle of native code."""
        gc.disable()  # Or the peer would pay for scanning the rows that were read.
        signal.setitimer(signal.ITIMER_REAL, self.limit)
        self.started = time.perf_counter()

    def stop(self) -> float:
        """The seconds from the start to the first stop. A peer that holds many rows stops before it frees them."""
        self.stopped = self.stopped or time.perf_counter()
        signal.setitimer(signal.ITIMER_REAL, 0)
        return self.stopped - self.started
