"""Write files so that they are either whole or not there at all."""

import errno
import os
import secrets
import shutil
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, contextmanager, suppress
from pathlib import Path
from typing import BinaryIO

from fifstudio.formats.errors import FileError, writing
from fifstudio.models.progress import checkpoint

Create = Callable[[Path], AbstractContextManager[BinaryIO]]


@contextmanager
def replacing_all() -> Iterator[Create]:
    """Gives a way to create files. They take their places only if the block ends without an exception."""
    pending: list[tuple[Path, Path]] = []

    @contextmanager
    def create(path: Path) -> Iterator[BinaryIO]:
        with writing(path):
            # Renaming on to a link would replace the link and leave the real file stale.
            target = Path(os.path.realpath(path))
            if target.exists():
                if not target.is_file():
                    raise FileError(f"{path}: this is a folder or a device; give the name of a file")
                if not os.access(target, os.W_OK):
                    raise OSError(errno.EACCES, "read-only")
            pending.append((target.with_name(f".fifstudio-{secrets.token_hex(6)}.tmp"), target))
            with pending[-1][0].open("xb") as stream:
                yield stream
                stream.flush()
                os.fsync(stream.fileno())

    try:
        yield create
        checkpoint(1.0)
        for temporary, target in pending:
            # A new file has no mode to inherit, and some disks have no modes at all.
            with suppress(OSError):
                shutil.copymode(target, temporary)
            with writing(target):
                os.replace(temporary, target)
    finally:
        for temporary, _ in pending:
            with suppress(OSError):
                temporary.unlink()


@contextmanager
def replacing(path: Path) -> Iterator[BinaryIO]:
    with replacing_all() as create, create(path) as stream:
        yield stream
