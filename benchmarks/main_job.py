"""Time and memory of the main job, from command to finished report."""

import tempfile
from pathlib import Path

from measuring import command

with tempfile.TemporaryDirectory() as folder:
    job, cache = ("run", "huron-forage", "--out", Path(folder, "out")), {"NUMBA_CACHE_DIR": folder}
    seconds, megabytes, messages = command(*job, **cache)
    print(f"First run: {seconds:.1f} s, {megabytes:.0f} MB. It said: {messages.strip()}")
    seconds, megabytes, _ = min(command(*job, **cache) for _ in range(5))
    print(f"Later runs: {seconds:.1f} s, {megabytes:.0f} MB")
    print(f"--help: {min(command('--help') for _ in range(5))[0]:.2f} s")
