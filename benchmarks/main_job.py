"""Time and memory of the main job, from command to finished report."""

import tempfile
from pathlib import Path

from measuring import command, figure

with tempfile.TemporaryDirectory() as folder:
    job, cache = ("run", "huron-forage", "--out", Path(folder, "out")), {"NUMBA_CACHE_DIR": folder}
    seconds, megabytes, _ = command(*job, **cache)
    figure("`huron-forage`, first run, with compiling", f"{seconds:.1f} s", "30 s")
    seconds, megabytes, _ = min(command(*job, **cache) for _ in range(5))
    figure("Later runs", f"{seconds:.1f} s, {megabytes:.0f} MB", "5 s, 500 MB")
    figure("`piscivore --help`", f"{min(command('--help') for _ in range(5))[0]:.2f} s", "0.3 s")
