"""Runs a study in the background, where it can be watched and stopped."""

import logging
import threading
import time
from collections.abc import Sequence

from piscivore.analyses.interface import Context
from piscivore.app.filters import Shown
from piscivore.errors import InputError, Place, Problem
from piscivore.numerics.pool import available_cores
from piscivore.study.memory import Memory
from piscivore.study.record import run_study
from piscivore.study.study import Study

_PATIENCE = 30  # [s] for a tab that was left to come back


class _StoppedError(Exception):
    pass


class Job:
    """Studies to run in turn: the study itself, and then perhaps with draws."""

    def __init__(self, studies: Sequence[Study]) -> None:
        self.studies = studies
        self.shown: Shown | None = None
        self.problems: Sequence[Problem] = ()
        self.progress = ("", 0, 0)
        self.stopped = False
        self.ended = threading.Event()

    @property
    def running(self) -> bool:
        return not self.ended.is_set()

    def stop(self) -> None:
        """It ends for the user at once, and for the machine when it next tells its progress."""
        self.stopped = self.running or self.stopped
        self.ended.set()


class Worker:
    """One job at a time, each starting from what the earlier ones worked out."""

    def __init__(self) -> None:
        self.job = Job([])
        self.job.ended.set()
        self.latest: Shown | None = None  # perhaps of an earlier job
        self.left_at: float | None = None
        self._memory, self._turn = Memory(), threading.Lock()

    def start(self, studies: Sequence[Study]) -> None:
        self.job.stop()
        self.job = Job(studies)
        threading.Thread(target=self._run, args=(self.job,), daemon=True).start()

    def _run(self, job: Job) -> None:
        def progress(task: str, done: int, total: int) -> None:
            if self.left_at is not None and time.monotonic() - self.left_at > _PATIENCE:
                job.stop()
            if job.stopped:
                raise _StoppedError
            job.progress = task, done, total

        try:
            with self._turn:
                for study in job.studies:
                    progress("", 0, 0)
                    context = Context(available_cores(), study.keys.seed, progress)
                    job.shown = self.latest = Shown(
                        run_study(study, context, {}, memory=self._memory)
                    )
        except _StoppedError:
            pass
        except InputError as error:
            job.problems = error.problems
        except Exception as error:
            logging.getLogger(__name__).exception("The study could not be run.")
            message = f"failed in a way that it should not ({error!r}). Undo the last change."
            job.problems = [Problem(Place("piscivore"), message)]
        finally:
            job.ended.set()
