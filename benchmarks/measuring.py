"""What benchmarks share: timing a call or a command, and printing a figure."""

import os
import re
import subprocess
import sys
import time

# The peak that the system reports for a child includes its parent's, so the child gives its own.
_WITH_PEAK = """
from piscivore.cli import main
status = main()
print(open("/proc/self/status").read())
raise SystemExit(status)
"""


def figure(case, measured, target=""):
    """One row of the table in docs/speed.md."""
    print(f"| {case} | {measured} | {target} |", flush=True)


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
    done = subprocess.run(
        [sys.executable, "-c", _WITH_PEAK, *map(str, arguments)],
        env=os.environ | environment,
        capture_output=True,
        text=True,
    )
    if done.returncode:
        raise SystemExit(done.stderr)
    kilobytes = re.findall(r"VmHWM:\s*(\d+)", done.stdout)[-1]
    return time.perf_counter() - start, int(kilobytes) * 1024 / 1e6, done.stderr
