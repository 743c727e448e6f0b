"""Replaces a results folder atomically, and keeps any files that the user added to it."""

import json
import os
import re
import shutil
import time
import uuid
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from itertools import count
from pathlib import Path

from piscivore.errors import InputError, Place

MANIFEST = "run.json"
_ABANDONED_AFTER = 24 * 3600  # [s]
_RESERVED = re.compile(r"(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE)


def safe_name(text: str) -> str:
    """A file name, on any system, that stays in its folder."""
    name = re.sub(r"[^\w\-+,.()=% ]", "_", text)[-80:].strip(". ") or "_"
    return f"_{name}" if _RESERVED.fullmatch(name) else name


def _written_files(folder: Path) -> set[str] | None:
    """What piscivore put in a folder; None if it did not write the folder."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        manifest = json.loads((folder / MANIFEST).read_text("utf-8"))
        if manifest["program"] == "piscivore":
            return {MANIFEST, *manifest["files"]}
    return None


def _previous(folder: Path) -> Path:
    return folder.with_name(f".{folder.name}.previous")


def check_destination(folder: Path) -> None:
    """Refuse, before any work is done, a place where results cannot go."""
    place = Place(str(folder))
    try:
        folder = folder.resolve()
        if Path.cwd().is_relative_to(folder) or os.path.ismount(folder):
            raise InputError.at(
                place, "cannot be replaced while it is in use. Name a folder inside it."
            )
        # A run interrupted between its two renames leaves the earlier results under another name.
        if _written_files(_previous(folder)) and not folder.exists():
            _previous(folder).rename(folder)
        if folder.is_file() or (
            folder.exists() and any(folder.iterdir()) and not _written_files(folder)
        ):
            raise InputError.at(
                place, "was not written by piscivore, so it is left alone. Name another."
            )
        parent = next(parent for parent in folder.parents if parent.exists())
        if not parent.is_dir() or not os.access(parent, os.W_OK):
            raise InputError.at(
                place, f"cannot be made, as {parent} is not a folder that can be written to."
            )
    except OSError as error:
        raise InputError.at(place, f"cannot be used ({error.strerror}).") from None


@contextmanager
def staging_folder(folder: Path) -> Iterator[Path]:
    """A hidden folder beside `folder` to write into. Whatever is left in it is removed."""
    beside = folder.resolve().parent
    draft = beside / f".piscivore-draft-{uuid.uuid4().hex[:12]}"
    try:
        draft.mkdir(parents=True)
        for old in beside.glob(".piscivore-draft-*"):
            with suppress(OSError):
                if time.time() - old.stat().st_mtime > _ABANDONED_AFTER:
                    shutil.rmtree(old)
        yield draft
    except OSError as error:
        message = f"cannot be written ({error.strerror or error}). What was there is unchanged."
        raise InputError.at(Place(str(folder)), message) from None
    finally:
        shutil.rmtree(draft, ignore_errors=True)


def put_in_place(draft: Path, folder: Path) -> None:
    """Replace earlier results by the draft. Files that a user added among them stay."""
    check_destination(folder)
    place, folder = Place(str(folder)), folder.resolve()
    previous = _previous(folder)
    try:
        if folder.exists():
            _keep_users_files(folder, draft)
            if previous.exists():
                shutil.rmtree(previous)
            folder.rename(previous)
        try:
            draft.rename(folder)
        except BaseException:
            if previous.exists() and not folder.exists():
                previous.rename(folder)
            raise
    except OSError as error:
        spare = next(each for n in count(2) if not (each := Path(f"{folder}-{n}")).exists())
        draft.rename(spare)
        raise InputError.at(
            place,
            f"cannot be replaced ({error.strerror or error}); a file in it may be open. It still "
            f"holds the earlier results. The new ones are in {spare}.",
        ) from None
    shutil.rmtree(previous, ignore_errors=True)


def _keep_users_files(folder: Path, draft: Path) -> None:
    ours = _written_files(folder) or set()
    for file in folder.rglob("*"):
        name = file.relative_to(folder)
        if name.as_posix() not in ours and (file.is_symlink() or not file.is_dir()):
            kept = draft / name
            while kept.exists():
                kept = kept.with_stem(f"{kept.stem} (yours)")
            kept.parent.mkdir(parents=True, exist_ok=True)
            shutil.copy2(file, kept, follow_symlinks=False)
