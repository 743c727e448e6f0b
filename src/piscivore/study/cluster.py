"""Runs pieces of work on a Dask cluster. Its workers need piscivore, and none of the files."""

import logging
import pickle
import threading
import uuid
import warnings
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import CancelledError
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from piscivore.errors import InputError, Place, quoted
from piscivore.numerics.pool import ParallelMap
from piscivore.version import __version__

_PLACE = Place("--scheduler")
_TIMEOUT = 3  # [s]

log = logging.getLogger(__name__)
_worker_state = threading.local()  # in a worker


@contextmanager
def connect_cluster(address: str | None) -> Iterator[ParallelMap | None]:
    """Connect to a Dask scheduler, by its address or its scheduler file, and yield a map on it."""
    if address is None:
        yield None
        return
    try:
        from distributed import Client
    except ImportError:
        raise InputError.at(
            _PLACE, 'needs Dask. Install it with: pip install ".[cluster]"'
        ) from None
    in_file = address.lower().endswith(".json")
    if not address.strip() or (in_file and not Path(address).is_file()):
        raise InputError.at(
            _PLACE, f"{quoted(address)} is neither an address nor a scheduler's file."
        )
    try:
        where = {"scheduler_file" if in_file else "address": address}
        client = Client(**where, timeout=_TIMEOUT, set_as_default=False)
    except (OSError, ValueError, RuntimeError, KeyError) as error:
        advice = "Check that it is running, and its address, such as tcp://127.0.0.1:8786."
        message = f"no Dask scheduler answers at {quoted(address)} ({error}). {advice}"
        raise InputError.at(_PLACE, message) from None
    try:
        yield _Cluster(client).map
    finally:
        client.close(timeout=_TIMEOUT)


class _Cluster:
    def __init__(self, client: Any) -> None:
        self.client = client
        self.sent: tuple[object, str, Any] = (None, "", None)

    def map(self, work: Callable[[Any], Any], pieces: Sequence[Any]) -> Iterator[Any]:
        """Yield results in order, with few tasks queued. Dask reruns those of a lost worker."""
        from distributed import KilledWorker

        running: deque[Any] = deque()
        try:
            token, sent = self._send(work)
            for position, piece in enumerate(pieces):
                if position % 16 == 0:
                    max_queued = 2 * self._threads()
                running.append(self._submit(_call, sent, token, _serialise(piece)))
                while len(running) > max_queued:
                    yield running.popleft().result()
            while running:
                yield running.popleft().result()
        except (OSError, CancelledError, KilledWorker, ModuleNotFoundError) as error:
            raise _cluster_error(error) from None
        except Exception as error:
            if self.client.status != "running":
                raise _cluster_error(error) from None
            raise

    def _threads(self) -> int:
        if not (threads := sum(self.client.nthreads().values())):
            log.info("The cluster has no workers yet. Waiting for one.")
            self.client.wait_for_workers(1)
        return max(int(threads), 1)

    def _send(self, work: Callable[[Any], Any]) -> tuple[str, Any]:
        """Send a function only once, so that one that is reused stays compiled on the workers."""
        if work is not self.sent[0]:
            self.sent = work, uuid.uuid4().hex, self._submit(bytes, _serialise(work))
        return self.sent[1:]

    def _submit(self, *task: Any) -> Any:
        with warnings.catch_warnings():
            # Data that are scattered in advance are lost with a worker. A task is run again.
            warnings.filterwarnings("ignore", "Sending large graph")
            return self.client.submit(*task, pure=False)


def _cluster_error(error: Exception) -> InputError:
    advice = "Every worker needs piscivore. Finished draws are kept for the next run."
    return InputError.at(_PLACE, f"the cluster could not finish the work ({error}). {advice}")


def _serialise(value: object) -> bytes:
    import cloudpickle

    return bytes(cloudpickle.dumps((__version__, cloudpickle.dumps(value))))


def _deserialise(data: bytes) -> Any:

    version, inner = pickle.loads(data)
    if version != __version__:
        message = f"a worker has piscivore {__version__}, and this machine {version}."
        raise InputError.at(_PLACE, f"{message} Install the same on both.")
    return pickle.loads(inner)


def _call(sent: bytes, token: str, piece: bytes) -> Any:
    if getattr(_worker_state, "token", None) != token:
        _worker_state.work, _worker_state.token = _deserialise(sent), token
    return _worker_state.work(_deserialise(piece))
