"""Limits on threads that hold for a whole process, and so are set only by the command line."""

import os

# JAX has this switch but reads no variable for it, so `jax_setup` passes it on.
ASYNC_DISPATCH = "JAX_CPU_ENABLE_ASYNC_DISPATCH"
# A loop over years of small arrays then runs as one piece of machine code, in one thread. That
# saves a quarter of a gradient. XLA takes this option from the environment alone.
_SMALL_LOOPS = "--xla_backend_extra_options=xla_cpu_small_while_loop_byte_threshold=1000000"


def limit_threads(workers: int) -> None:
    """Keep JAX to this many cores. Call it before JAX's first computation in the process.

    Work then runs in the thread that asks for it, so that our own pool decides how many cores work.
    """
    os.environ["PJRT_NPROC"] = str(workers)
    os.environ[ASYNC_DISPATCH] = "false"
    flags = os.environ.get("XLA_FLAGS", "")
    if "--xla_backend_extra_options" not in flags:
        os.environ["XLA_FLAGS"] = f"{_SMALL_LOOPS} {flags}".strip()
