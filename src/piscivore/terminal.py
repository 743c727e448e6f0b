"""Prints to the terminal. A user's text is shown as text: no markup, and no control codes."""

import logging
import re
import sys
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager

from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

_CONTROLS = re.compile("[\x00-\x1f\x7f-\x9f\u202a-\u202e\u2066-\u2069]")
_MOST_PROBLEMS = 100
_BAR = 24  # characters


def escape_controls(text: object) -> str:
    return _CONTROLS.sub(lambda found: ascii(found[0])[1:-1], str(text))


def say(text: object = "", style: str = "", to_error: bool = False) -> None:
    Console(stderr=to_error, soft_wrap=True).print(Text(escape_controls(text), style))


def list_problems(kind: str, problems: Sequence[object]) -> None:
    style = "yellow" if kind == "Warning" else "red"
    for problem in problems[:_MOST_PROBLEMS]:
        say(f"{kind}: {problem}", style, to_error=True)
    if len(problems) > _MOST_PROBLEMS:
        say(f"And {len(problems) - _MOST_PROBLEMS:,} more.", style, to_error=True)


def show_table(headers: Iterable[object], rows: Iterable[Iterable[object]], numbers: bool) -> None:
    table = Table(box=box.SIMPLE_HEAD, pad_edge=False, show_edge=False)
    for position, header in enumerate(headers):
        right = numbers and position > 0
        table.add_column(
            Text(escape_controls(header)), justify="right" if right else "left", overflow="fold"
        )
    for row in rows:
        table.add_row(*(Text(escape_controls(cell)) for cell in row))
    console = Console()
    console.width = console.width if console.is_terminal else 160
    console.print(table)


class _Messages(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        say(record.getMessage(), to_error=True)


@contextmanager
def progress_shown() -> Iterator[Callable[[str, int, int], None]]:
    """Shows the package's messages, and the progress of work that lasts over a second."""
    log, handler, live = logging.getLogger("piscivore"), _Messages(), sys.stderr.isatty()
    due, shown = time.monotonic() + 1, False

    def show(task: str, done: int, total: int) -> None:
        nonlocal due, shown
        finished = done >= total
        if shown if finished else time.monotonic() >= due:
            line = f"{escape_controls(task)}: {done:,} of {total:,} ({done / total:.0%})"
            line = f"[{'#' * (_BAR * done // total):{_BAR}}] {line}" if live else line
            print(line, end="\r" if live and not finished else "\n", file=sys.stderr, flush=True)
            due, shown = time.monotonic() + (0.2 if live else 2), not finished

    level = log.level
    log.setLevel(logging.INFO)
    log.addHandler(handler)
    try:
        yield show
    finally:
        log.removeHandler(handler)
        log.setLevel(level)
