"""What benchmarks share: timing a call, and timing a command with its peak memory."""

import os
import subprocess
import sys
import time


def best_time(call, repeats=5):
    """The shortest of several tries [s], which is the least disturbed by other work."""
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        call()
        times.append(time.perf_counter() - start)
    return min(times)


def command(*arguments, **environment):
    """Seconds, peak MB and the messages of one `piscivore` command. Needs Linux."""
    start = time.perf_counter()
    with subprocess.Popen(
        [sys.executable, "-m", "piscivore", *map(str, arguments)],
        env=os.environ | environment,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
    ) as process:
        messages = process.stderr.read()
        _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
    if process.returncode:
        raise SystemExit(messages)
    return time.perf_counter() - start, usage.ru_maxrss / 1024, messages
