"""What benchmarks share: timing a call or a command, and printing a figure."""

import os
import re
import resource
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


def cpu_seconds(*arguments, python=sys.executable):
    """The CPU time of one `piscivore` command, with that of the processes that it starts."""
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run(
        [python, "-m", "piscivore", *map(str, arguments)], check=True, capture_output=True
    )
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def beside_other(seconds_under, rounds=3):
    """The least of `seconds_under(python)` here, and a phrase on the other installation's.

    The variable OTHER_PYTHON names the Python of another installation, such as the last release.
    The two take turns. Without it the phrase is empty.
    """
    pythons = [sys.executable, *filter(None, [os.environ.get("OTHER_PYTHON")])]
    ours, *theirs = map(
        min, zip(*([*map(seconds_under, pythons)] for _ in range(rounds)), strict=True)
    )
    return ours, f"; the other takes {theirs[0] / ours:.2f} times as long" if theirs else ""
