"""Time and memory of the main job, from command to finished report."""

import tempfile
from pathlib import Path

from measuring import beside_other, command, cpu_seconds, figure

with tempfile.TemporaryDirectory() as folder:
    job, cache = ("run", "huron-forage", "--out", Path(folder, "out")), {"NUMBA_CACHE_DIR": folder}
    seconds, megabytes, _ = command(*job, **cache)
    figure("`huron-forage`, first run, with compiling", f"{seconds:.1f} s", "30 s")
    seconds, megabytes, _ = min(command(*job, **cache) for _ in range(2))
    figure("Later runs", f"{seconds:.1f} s, {megabytes:.0f} MB", "5 s, 500 MB")
    seconds, other = beside_other(lambda python: cpu_seconds(*job, python=python))
    figure("Their CPU time", f"{seconds:.2f} s{other}", "1.5 times")
    figure("`piscivore --help`", f"{min(command('--help') for _ in range(5))[0]:.2f} s", "0.3 s")
