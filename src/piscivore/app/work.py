"""Runs a study in the background, where it can be watched and stopped."""

import logging
import threading
import time
from collections.abc import Sequence

from piscivore.app.filters import DisplayedResult
from piscivore.errors import InputError, Place, Problem
from piscivore.models.interface import Context
from piscivore.numerics.pool import available_cores
from piscivore.study.cache import LruCache
from piscivore.study.result import run_study
from piscivore.study.study import Study

_ABANDON_AFTER = 30  # [s] for a tab that was left to come back
_DRAWS_DELAY = 0.5  # [s] without a change, before draws begin


class _StoppedError(Exception):
    pass


class BackgroundJob:
    """A run of a study, and then perhaps of its draws."""

    def __init__(self) -> None:
        self.shown: DisplayedResult | None = None
        self.problems: Sequence[Problem] = ()
        self.progress = ("", 0, 0)
        self.stopped = False
        self.ended = threading.Event()

    @property
    def running(self) -> bool:
        return not self.ended.is_set()

    def stop(self) -> None:
        """Mark the job as ended. Its thread stops when it next reports progress."""
        self.stopped = self.running or self.stopped
        self.ended.set()


class Worker:
    """Runs one job at a time, reusing the cached tables and runs of earlier ones."""

    def __init__(self) -> None:
        self.job = BackgroundJob()
        self.job.ended.set()
        self.latest: DisplayedResult | None = None  # perhaps of an earlier job
        self.left_at: float | None = None
        self._cache, self._run_lock, self._draws_lock = (
            LruCache(),
            threading.Lock(),
            threading.Lock(),
        )

    def start(self, study: Study, with_draws: Study | None) -> None:
        self.job.stop()
        self.job = BackgroundJob()
        threading.Thread(target=self._work, args=(self.job, study, with_draws), daemon=True).start()

    def _work(self, job: BackgroundJob, study: Study, with_draws: Study | None) -> None:
        try:
            with self._run_lock:
                job.shown = self.latest = self._run(job, study, self._cache)
                cache = self._cache.copy()
            # Draws stop only between batches, and the next change must not wait for that.
            if with_draws and not job.ended.wait(_DRAWS_DELAY):
                job.progress = "Starting the draws", 0, 0
                with self._draws_lock:
                    shown = self._run(job, with_draws, cache)
                if not job.stopped:
                    job.shown = self.latest = shown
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

    def _run(self, job: BackgroundJob, study: Study, cache: LruCache) -> DisplayedResult:
        def progress(task: str, done: int, total: int) -> None:
            if self.left_at is not None and time.monotonic() - self.left_at > _ABANDON_AFTER:
                job.stop()
            if job.stopped:
                raise _StoppedError
            job.progress = task, done, total

        progress(*job.progress)
        context = Context(available_cores(), study.config.seed, progress)
        # After a first result most runs are cached, so checking first would save no time.
        check_first = self.latest is None or bool(study.config.draws)
        result = run_study(study, context, {}, cache, check_first, for_filters=True)
        return DisplayedResult(result, self.latest)
