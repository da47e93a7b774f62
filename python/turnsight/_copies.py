"""The temporary files that unpickled models are read from.

SQLite needs a name to open. A worker that is terminated cannot delete its file, so each folder is named after the
machine and the process that own it, and those whose process has gone are cleared when the next copy is made, and when
the process that sent them ends.
"""

import hashlib
import os
import platform
import shutil
import tempfile
import weakref
from contextlib import suppress
from pathlib import Path


def _prefix() -> str:
    # Containers that share a temporary folder number their processes apart.
    place = platform.node()
    with suppress(OSError):
        place += os.readlink("/proc/self/ns/pid")
    return f"turnsight-{hashlib.sha256(place.encode()).hexdigest()[:8]}-"


def sweep() -> None:
    """Deletes the copies of processes that have ended. On Windows there is no harmless way to ask for those."""
    for folder in Path(tempfile.gettempdir()).glob(f"{_prefix()}*-*") if os.name == "posix" else ():
        try:
            os.kill(int(folder.name.split("-")[2]), 0)
        except ProcessLookupError:
            shutil.rmtree(folder, ignore_errors=True)
        except (OSError, ValueError, OverflowError):
            continue


def _delete(folder: Path, owner: int) -> None:
    # A forked process must leave its parent's copy alone.
    if os.getpid() == owner:
        shutil.rmtree(folder, ignore_errors=True)


def write(content: bytes, owner: object) -> Path:
    """A file with this content, which lasts as long as its owner does."""
    sweep()
    folder = Path(tempfile.mkdtemp(prefix=f"{_prefix()}{os.getpid()}-"))
    weakref.finalize(owner, _delete, folder, os.getpid())
    (folder / "copy.model").write_bytes(content)
    return folder / "copy.model"
