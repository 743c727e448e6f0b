"""Works through batches of draws here and in further processes, one for each core."""

import pickle
import signal
import threading
from collections.abc import Generator, Sequence
from contextlib import suppress
from queue import Empty, SimpleQueue
from typing import Any

from piscivore.study.uncertainty.job import Job
from piscivore.study.uncertainty.store import Store

_IDLE = 60  # [s] after which a process ends, as when its parent was killed

_own: dict[str, Job] = {}  # in a further process


def worked(
    job: Job, store: Store, batches: Sequence[range], workers: int
) -> Generator[range, None, None]:
    """Yields each batch once it is stored. A process that dies leaves its batch to the others."""
    waiting: SimpleQueue[range] = SimpleQueue()
    finished: SimpleQueue[range] = SimpleQueue()
    for batch in batches:
        waiting.put(batch)
    count = min(workers, len(batches)) - 1
    sent = pickle.dumps(job) if count > 0 else b""
    hands = [_Hand(sent, store, waiting, finished) for _ in range(count)]
    try:
        for _ in batches:
            yield _next_done(job, store, waiting, finished)
    finally:
        for hand in hands:
            hand.stop()


def _next_done(
    job: Job, store: Store, waiting: SimpleQueue[range], finished: SimpleQueue[range]
) -> range:
    while True:
        with suppress(Empty):
            return finished.get(timeout=0.02 if waiting.empty() else 0)
        try:
            batch = waiting.get_nowait()
        except Empty:
            continue
        store.write(batch, job(batch))
        return batch


class _Hand:
    """A process, and the thread that hands it work once it has started."""

    def __init__(
        self, sent: bytes, store: Store, waiting: SimpleQueue[range], finished: SimpleQueue[range]
    ) -> None:
        # Unlike the standard library's, loky's processes do not run the user's script again.
        from loky import ProcessPoolExecutor

        self.pool = ProcessPoolExecutor(1, timeout=_IDLE)
        ready = self.pool.submit(_take_up, sent)
        arguments = (ready, store, waiting, finished)
        threading.Thread(target=self._serve, args=arguments, daemon=True).start()

    def _serve(
        self, ready: Any, store: Store, waiting: SimpleQueue[range], finished: SimpleQueue[range]
    ) -> None:
        # It ends when no work waits. Any other trouble is the main process's to meet and report.
        with suppress(Exception):
            ready.result()
            while True:
                batch = waiting.get_nowait()
                try:
                    self.pool.submit(_work, store, batch).result()
                except BaseException:
                    waiting.put(batch)
                    raise
                finished.put(batch)

    def stop(self) -> None:
        self.pool.shutdown(kill_workers=True)


def _take_up(sent: bytes) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # the main process answers Ctrl-C
    _own["job"] = pickle.loads(sent)
    _own["job"](range(1))  # loads the compiled kernels before it takes on a batch


def _work(store: Store, batch: range) -> None:
    store.write(batch, _own["job"](batch))
