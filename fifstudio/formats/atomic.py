"""Write a file so that it is either whole or not there at all."""

import errno
import os
import secrets
import shutil
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from fifstudio.models.progress import checkpoint

from .errors import FileError, writing


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    """A stream whose content takes the place of `path` only if the block ends without an exception."""
    with writing(path):
        # Renaming on to a link would replace the link and leave the real file stale.
        target = Path(os.path.realpath(path))
        if target.exists():
            if not target.is_file():
                raise FileError(f"{path}: this is a folder or a device; give the name of a file")
            if not os.access(target, os.W_OK):
                raise OSError(errno.EACCES, "read-only")
        temporary = target.with_name(f".fifstudio-{secrets.token_hex(6)}.tmp")
        try:
            with temporary.open("xb") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())
            checkpoint(1.0)
            # A new file has no mode to inherit, and some disks have no modes at all.
            with suppress(OSError):
                shutil.copymode(target, temporary)
            os.replace(temporary, target)
        finally:
            with suppress(OSError):
                temporary.unlink()
