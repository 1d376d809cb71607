"""Writing a file so that neither a failure nor a slip of the name loses the user's work."""

import contextlib
import io
import itertools
import os
import secrets
import shutil
from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO, TypeAlias

from ..._base.errors import InputError, warn
from ..._base.notes import Note
from ..table.limits import MAX_FILE_BYTES
from .seals import sealed, sealed_kind

PathLike: TypeAlias = str | os.PathLike[str]


def _real(path: PathLike) -> Path:
    return Path(os.path.realpath(os.path.expanduser(path)))


def refuse_to_overwrite(
    path: PathLike, source: PathLike | None, role: str = "the file that the points came from"
) -> None:
    """Raise if `path` is `source`, by any spelling or link. `role` says what that file is."""
    if source is None:
        return
    ours, theirs = _real(path), _real(source)
    are_linked = os.path.exists(ours) and os.path.exists(theirs) and ours.samefile(theirs)
    if ours == theirs or are_linked:
        raise InputError(
            f"Writing {os.fspath(path)!r} would overwrite {role}. Choose another name."
        )


def _holds_users_work(target: Path, content: bytes, is_source: bool) -> bool:
    """Whether it is anything but empty, `content` itself, or our untouched output of that kind."""
    if not os.access(target, os.R_OK) or target.stat().st_size > MAX_FILE_BYTES:
        return True
    earlier = target.read_bytes()
    kind = None if is_source else sealed_kind(earlier)
    return earlier not in (b"", content) and (kind is None or kind != sealed_kind(content))


def _back_up(target: Path) -> Path:
    """Copy a file to a free name. The ending keeps it out of a search for, say, all CSV files."""
    endings = (".bak" if count == 1 else f".{count}.bak" for count in itertools.count(1))
    names = (target.with_name(target.name + ending) for ending in endings)
    backup = next(name for name in names if not os.path.lexists(name))
    with target.open("rb") as earlier:
        backup.touch(0o600, exist_ok=False)
        try:
            with backup.open("wb") as copy:
                shutil.copyfileobj(earlier, copy)
                _flush(copy)
            shutil.copystat(target, backup)
        except BaseException:
            backup.unlink()
            raise
    return backup


def _flush(file: BinaryIO) -> None:
    file.flush()
    os.fsync(file.fileno())


def _replace(target: Path, content: bytes, is_source: bool) -> Path | None:
    """Put the content in place in one step. Returns the backup, if one was needed."""
    draft, backup = target.with_name(f".ppwidgets-{secrets.token_hex(8)}.tmp"), None
    try:
        with open(draft, "xb") as file:
            file.write(content)
            _flush(file)
        if target.exists():
            shutil.copymode(target, draft)
            backup = _back_up(target) if _holds_users_work(target, content, is_source) else None
        os.replace(draft, target)
    except OSError:
        if backup is not None:
            backup.unlink()
        raise
    finally:
        with contextlib.suppress(OSError):
            draft.unlink()
    return backup


def _check_writable(target: Path, shown: str) -> None:
    if not target.parent.is_dir():
        raise InputError(f"Cannot write {shown}: its folder does not exist. Create it first.")
    if target.exists() and not target.is_file():
        raise InputError(f"Cannot write {shown}: it is a folder or a device. Name a file.")
    if target.exists() and not os.access(target, os.W_OK):
        raise InputError(f"Cannot write {shown}: it is read-only. Choose another name.")


@contextlib.contextmanager
def _worded(shown: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise InputError(
            f"Cannot write {shown}: {error.strerror or error}. Close it in other programs, or "
            "choose another place. An earlier file of that name is unchanged."
        ) from error


class atomic_write:  # a generator's warning would point at contextlib, not at the user's line
    """A binary file that takes the place of `path` once the block has ended without an error.

    A link is followed, and an existing file keeps its permissions. Unless that file is our own
    untouched output, and not the `source` of the new content, it is first copied beside itself,
    with a warning. A fault of the file system becomes an `InputError`.
    """

    def __init__(self, path: PathLike, source: str | None = None) -> None:
        self._target, self._shown, self._buffer = _real(path), repr(os.fspath(path)), io.BytesIO()
        self._is_source = source is not None and _real(source) == self._target

    def __enter__(self) -> BinaryIO:
        with _worded(self._shown):
            _check_writable(self._target, self._shown)
        return self._buffer

    def __exit__(self, kind: object, error: BaseException | None, traceback: object) -> None:
        with _worded(self._shown):
            if error is not None:
                raise error
            backup = _replace(self._target, sealed(self._buffer.getvalue()), self._is_source)
        if backup is not None:
            text = (
                f"{self._shown} was replaced. It may have held your own work, so a backup was "
                f"kept as {str(backup)!r}. To restore it, give it its old name."
            )
            warn(Note(text, code="backup-kept", values={"backup": str(backup)}))
