"""Names match whatever their case, spaces, hyphens and underscores."""

import re
import unicodedata
from collections.abc import Iterable
from functools import lru_cache

_SEPARATORS = re.compile(r"[\s_\-‐‑–]+")
_LONE = re.compile(r"(?<!\d) | (?!\d)")
_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200c\u200d\u2060\ufeff\u00ad"))


def clean_text(text: str) -> str:
    """Text without the invisible characters and outer spaces that pasting leaves."""
    return text.strip() if text.isascii() else text.translate(_INVISIBLE).strip()


@lru_cache(maxsize=10_000)
def fold_name(name: str) -> str:
    """The form in which names are compared. `1-2` stays apart from `12`."""
    text = unicodedata.normalize("NFKC", clean_text(name)).casefold()
    return _LONE.sub("", _SEPARATORS.sub(" ", text))


def match_name(name: str, known: Iterable[str]) -> str | None:
    """The known name that `name` stands for."""
    return next((option for option in known if fold_name(option) == fold_name(name)), None)


def one_slip_apart(a: str, b: str) -> bool:
    """Whether a letter added, changed or swapped turns one folded name into the other."""
    if a == b or min(len(a), len(b)) < 4 or abs(len(a) - len(b)) > 1:
        return False
    start = next((i for i, (x, y) in enumerate(zip(a, b, strict=False)) if x != y), None)
    start = min(len(a), len(b)) if start is None else start
    a, b = a[start:], b[start:]
    if a[:1].isdigit() or b[:1].isdigit():
        return False
    return a[1:] == b[1:] or a[1:] == b or a == b[1:] or (a[:2] == b[1::-1] and a[2:] == b[2:])
