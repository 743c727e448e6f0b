"""Keeps JAX's compiled programs in the user's cache folder, so that a later run does not compile.

JAX's own cache is a setting of the whole process, and it never replaces a damaged entry. This one
serves piscivore's programs alone, and gives way to JAX's where the user has turned that on.

An entry is named after all that its machine code depends on: the program's whole text with its
constants, the compiler with its options, and the processor. It therefore cannot be out of date.
"""

import hashlib
import logging
import os
import platform
import uuid
from contextlib import suppress
from functools import cache
from pathlib import Path
from typing import Any

import jax
import jaxlib.version
from jax.experimental.serialize_executable import deserialize_and_load, serialize
from jax.stages import Compiled, Lowered
from llvmlite.binding import get_host_cpu_features, get_host_cpu_name
from platformdirs import user_cache_dir

MOST_BYTES = 200_000_000
_CHECKSUM_BYTES = hashlib.sha256().digest_size

log = logging.getLogger(__name__)


def load_or_compile(lowered: Lowered, options: dict[str, Any]) -> Compiled:
    """The program from disk if it is there and intact. Otherwise it is compiled, and kept."""
    entry = _entry_for(lowered, options)
    if entry and (program := _load(entry, lowered)):
        return program
    program = lowered.compile(options)
    if entry:
        _save(entry, program)
    return program


def _entry_for(lowered: Lowered, options: dict[str, Any]) -> Path | None:
    """The file for this program, if it is ours to keep."""
    settings = jax.config.values
    if settings["jax_compilation_cache_dir"] or not settings["jax_enable_compilation_cache"]:
        return None
    text, processor = lowered.as_text(), _processor()
    # A call back to Python holds an address that means nothing in another process.
    if "callback" in text or not processor or jax.default_backend() != "cpu":
        return None
    compiler = jax.__version__, jaxlib.version.__version__, options, os.environ.get("XLA_FLAGS")
    name = hashlib.sha256(f"{processor}{compiler}{text}".encode()).hexdigest()
    return Path(user_cache_dir("piscivore", appauthor=False), "jax", name)


@cache
def _processor() -> str | None:
    """The system and the processor with its instruction sets, if they can be told."""
    try:
        return f"{platform.platform()} {get_host_cpu_name()} {get_host_cpu_features().flatten()}"
    except RuntimeError:
        return None


def _load(entry: Path, lowered: Lowered) -> Compiled | None:
    try:
        content = entry.read_bytes()
    except OSError:
        return None
    checksum, code = content[:_CHECKSUM_BYTES], content[_CHECKSUM_BYTES:]
    if checksum != _checksum(entry, code):
        log.debug("%s is damaged, and is compiled again.", entry)
        return None
    try:
        program: Compiled = deserialize_and_load(
            code, lowered.in_tree, lowered.out_tree, execution_devices=jax.local_devices()[:1]
        )
    except Exception as error:  # whatever JAX objects to, compiling is the remedy
        log.debug("%s cannot be loaded, and is compiled again: %s", entry, error)
        return None
    with suppress(OSError):
        os.utime(entry)  # marks it as recently used
    return program


def _save(entry: Path, program: Compiled) -> None:
    """Another run sees the whole entry or none of it."""
    unfinished = entry.with_name(f"{uuid.uuid4().hex}.part")
    try:
        code = serialize(program)[0]
        entry.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
        unfinished.write_bytes(_checksum(entry, code) + code)
        unfinished.replace(entry)
        _delete_least_used(entry.parent)
    except Exception as error:  # a full or read-only disk, or a program that JAX cannot write
        log.debug("%s cannot be kept, so each run compiles it: %s", entry, error)
        with suppress(OSError):
            unfinished.unlink()


def _checksum(entry: Path, code: bytes) -> bytes:
    """It covers the name too, so that no entry passes for another."""
    return hashlib.sha256(entry.name.encode() + code).digest()


def _delete_least_used(folder: Path) -> None:
    """Until the files that remain take no more than `MOST_BYTES`."""
    files = []
    for file in folder.iterdir():
        with suppress(OSError):  # another run has just deleted it
            status = file.stat()
            files.append((status.st_mtime_ns, status.st_size, file))
    total = 0
    for _, size, file in sorted(files, reverse=True):
        total += size
        if total > MOST_BYTES:
            with suppress(OSError):
                file.unlink()
