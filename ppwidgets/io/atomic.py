"""Writing a file so that a failure leaves the earlier one intact."""

import contextlib
import os
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

from .._base.errors import InputError


@contextlib.contextmanager
def atomic_write(path: str | os.PathLike[str]) -> Iterator[BinaryIO]:
    """A binary file that takes the place of `path` once the block has ended without an error.

    A link is followed, and an existing file keeps its permissions. A fault of the file system
    becomes an `InputError`.
    """
    target = Path(os.path.realpath(os.path.expanduser(path)))
    draft = target.with_name(f".ppwidgets-{secrets.token_hex(8)}.tmp")
    shown = repr(os.fspath(path))
    try:
        if not target.parent.is_dir():
            raise InputError(f"Cannot write {shown}: its folder does not exist. Create it first.")
        if target.exists() and not target.is_file():
            raise InputError(f"Cannot write {shown}: it is a folder or a device. Name a file.")
        if target.exists() and not os.access(target, os.W_OK):
            raise InputError(f"Cannot write {shown}: it is read-only. Choose another name.")
        with open(draft, "xb") as file:
            yield file
            file.flush()
            os.fsync(file.fileno())
        if target.exists():
            shutil.copymode(target, draft)
        os.replace(draft, target)
    except OSError as error:
        raise InputError(
            f"Cannot write {shown}: {error.strerror or error}. Close it in other programs, or "
            "choose another place. An earlier file of that name is unchanged."
        ) from error
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
