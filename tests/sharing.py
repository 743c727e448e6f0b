"""Works out each distinct case once in a pytest run, for the tests marked `shares_runs`.

Only a model's `run(plan, context)` is shared. Each test still reads and checks its own files, and
makes its own summary and report. Leave the mark off a test that patches a model, or whose point
is that a run is repeated, cancelled, resumed, or spread over cores or a cluster.
"""

import hashlib
import pickle
from contextlib import contextmanager
from types import SimpleNamespace

import pytest
from filelock import FileLock

from piscivore.errors import Place


class _Fingerprint(pickle.Pickler):
    """A digest of all that a value holds but the names of its files, which are listed apart."""

    def __init__(self, value):
        self.digest, self.files = hashlib.sha256(), []
        super().__init__(SimpleNamespace(write=self.digest.update))
        self.fast = True  # equal parts give equal bytes, whether or not they are one object
        self.dump(value)

    def persistent_id(self, value):
        if isinstance(value, Place):
            self.files.append(value.file)
            return repr(vars(value) | {"file": ""})
        if isinstance(value, set | frozenset) and all(isinstance(each, str) for each in value):
            return repr(sorted(value))  # each process has an order of its own
        return None


def run_once(folder, run, analysis, context, plan):
    """`run(analysis, context, plan)`, or a copy of what that gave in any process."""
    if context.cluster:
        return run(analysis, context, plan)
    case = _Fingerprint((analysis, context.seed, context.wanted, plan))
    file = folder / case.digest.hexdigest()
    with FileLock(f"{file}.lock"):
        earlier = pickle.loads(file.read_bytes()) if file.exists() else []
        for files, pickled in earlier:
            # An outcome that names a file does not serve a study that calls the file otherwise.
            renamed = {old for old, new in zip(files, case.files, strict=True) if old != new}
            if not any(name.encode() in pickled for name in renamed):
                return pickle.loads(pickled)
        outcome = run(analysis, context, plan)
        file.write_bytes(pickle.dumps([*earlier, (case.files, pickle.dumps(outcome))]))
        return outcome


@contextmanager
def sharing_runs(folder):
    from piscivore.study import runner

    run = runner._run_model
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(runner, "_run_model", lambda *arguments: run_once(folder, run, *arguments))
        yield
