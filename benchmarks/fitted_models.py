"""The time from command to report of the growth, feeding and salmon examples, on two cores."""

import tempfile
from pathlib import Path

from measuring import command, figure

for example in ("michigan-bloater-growth", "huron-chinook-feeding", "michigan-chinook"):
    with tempfile.TemporaryDirectory() as folder:
        job = ("run", example, "--out", Path(folder, "out"), "--workers", 2)
        # The first run on a machine also compiles the model, and any linked study's kernels.
        seconds, megabytes, _ = min(command(*job) for _ in range(2))
    figure(f"`{example}`, all scenarios", f"{seconds:.1f} s, {megabytes:.0f} MB", "20 s")
