"""Limits on threads that hold for a whole process, and so are set only by the command line."""

import os

# JAX has this switch but reads no variable for it, so `jax_setup` passes it on.
ASYNC_DISPATCH = "JAX_CPU_ENABLE_ASYNC_DISPATCH"


def limit_threads(workers: int) -> None:
    """Keep JAX to this many cores. Call it before JAX's first computation in the process.

    Work then runs in the thread that asks for it, so that our own pool decides how many cores work.
    """
    os.environ["PJRT_NPROC"] = str(workers)
    os.environ[ASYNC_DISPATCH] = "false"
