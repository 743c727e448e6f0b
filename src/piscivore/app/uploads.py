"""Takes uploaded files into a folder of their own, which they cannot reach beyond."""

import shutil
import stat
import zipfile
import zlib
from dataclasses import dataclass
from pathlib import Path, PurePosixPath, PureWindowsPath

from piscivore.errors import InputError, Place, quoted
from piscivore.tables.files import fence_in

MOST_BYTES = 200_000_000
MOST_UNPACKED_BYTES = 500_000_000
MOST_FILES = 5000
_DEVICES = {"con", "prn", "aux", "nul", *(f"{k}{n}" for k in ("com", "lpt") for n in range(10))}


def too_large(name: str) -> InputError:
    limit = f"{MOST_BYTES // 10**6} MB"
    return InputError.at(
        Place(name), f"is over the {limit} that an upload may take. Open it by its path."
    )


@dataclass
class Upload:
    folder: Path
    received: int = 0  # [bytes]
    unpacked: int = 0  # [bytes]
    files: int = 0

    def __post_init__(self) -> None:
        fence_in(self.folder)

    def add(self, name: str, file: Path) -> None:
        """Move a received file in, or unpack it if it is a zip file."""
        place = Place(name)
        self.received += file.stat().st_size
        try:
            if self.received > MOST_BYTES:
                raise too_large(name)
            if name.lower().endswith(".zip"):
                self._unpack(file, self._place_for(name, place).parent, place)
            else:
                shutil.move(file, self._place_for(name, place))
        except InputError:
            raise
        except (zipfile.BadZipFile, zlib.error, EOFError, RuntimeError, ValueError):
            message = "cannot be unpacked. It is damaged, has a password, or is not a zip file."
            raise InputError.at(place, message) from None
        except OSError as error:
            raise InputError.at(place, f"cannot be stored ({error.strerror}).") from None

    def _unpack(self, file: Path, into: Path, place: Place) -> None:
        with zipfile.ZipFile(file) as archive:
            entries = [
                each for each in archive.infolist() if not each.filename.endswith(("/", "\\"))
            ]
            # No entry is read beyond the size that it declares.
            self.unpacked += sum(entry.file_size for entry in entries)
            if self.unpacked > MOST_UNPACKED_BYTES:
                limit = f"{MOST_UNPACKED_BYTES // 10**6} MB"
                raise InputError.at(place, f"unpacks to over the {limit} that an upload may take.")
            for entry in entries:
                name = entry.filename
                if stat.S_ISLNK(entry.external_attr >> 16):
                    raise InputError.at(
                        place, f"holds {quoted(name)}, which is a link and not a file."
                    )
                # Other methods unpack a block of any size at once.
                if entry.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise InputError.at(
                        place, "is packed in an unusual way. Make an ordinary zip file."
                    )
                target = self._place_for(name, place, into)
                with archive.open(entry) as source, target.open("xb") as copy:
                    shutil.copyfileobj(source, copy)

    def _place_for(self, name: str, place: Place, into: Path | None = None) -> Path:
        self.files += 1
        if self.files > MOST_FILES:
            raise InputError.at(place, f"an upload may hold {MOST_FILES:,} files, and no more.")
        parts = PurePosixPath(name.replace("\\", "/")).parts
        if not parts or PureWindowsPath(name).anchor or not all(map(_is_plain, parts)):
            raise InputError.at(
                place, f"{quoted(name)} is not the name of a file inside the upload."
            )
        path = (into or self.folder).joinpath(*parts)
        path.parent.mkdir(parents=True, exist_ok=True)
        return path


def _is_plain(part: str) -> bool:
    """Windows drops a name's last dots and spaces, and gives colons and a few names a meaning."""
    device = part.partition(".")[0].strip().lower() in _DEVICES
    return bool(part.strip(". ")) and ":" not in part and "\0" not in part and not device
