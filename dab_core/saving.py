"""Writing files so that each is whole, or else stays as it was.

A file is written under another name in its folder, and then renamed, which is atomic. Where a
rename would do harm or is not allowed, it is overwritten in place, and restored after a failure.
"""

import errno
import os
import secrets
import shutil
import stat
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import TypeAlias

from dab_core.limits import Doubt

FilePath: TypeAlias = str | os.PathLike[str]

_SUFFIXES_OF_ANY_TEXT = "", ".txt"


def write_whole(path: FilePath, content: bytes) -> None:
    """Write one file, or raise an `OSError` that names it and leave it as it was."""
    write_all({os.fspath(path): content})


def write_all(files: Mapping[str, bytes]) -> None:
    """Write several files. None is replaced until the disk has taken all of them."""
    drafts: dict[str, Path | None] = {}
    try:
        for name, content in files.items():
            with _naming(name):
                drafts[name] = _write_draft(Path(name), content)
        # A write in place can still fail for want of room, so those go before the renames.
        for name in sorted(files, key=lambda name: drafts[name] is not None):
            with _naming(name):
                _put_in_place(Path(name), drafts[name], files[name])
    finally:
        for draft in filter(None, drafts.values()):
            draft.unlink(missing_ok=True)


def write_json(path: FilePath, text: str) -> None:
    """Write JSON `text` whole, with a warning if the suffix of `path` promises something else."""
    write_whole(path, text.encode())
    if warning := misleading_suffix(path, ".json"):
        Doubt(warning).log()


def misleading_suffix(path: FilePath, true_suffix: str) -> str:
    """Return a warning if `path` is not named for its content, and an empty string if it is."""
    suffix = Path(path).suffix
    if suffix.lower() in (true_suffix, *_SUFFIXES_OF_ANY_TEXT):
        return ""
    content = true_suffix.lstrip(".").upper()
    return (
        f"{os.fspath(path)} holds {content}, though its name ends in {suffix}."
        f" Give it the suffix {true_suffix}."
    )


@contextmanager
def _naming(name: str) -> Iterator[None]:
    """Make an `OSError` name the user's file, where it would name a draft or none."""
    try:
        yield
    except OSError as error:
        raise OSError(error.errno, error.strerror, name) from error


def _write_draft(path: Path, content: bytes) -> Path | None:
    """Write `content` beside `path`, and return where. Return None if no rename will do."""
    exists = path.exists()
    if exists:
        if _is_stream(path):
            return None
        path.open("ab").close()  # a rename would get around a file's being read-only
        if path.stat().st_nlink > 1:  # its other names would keep the old content
            return None
    draft = path.resolve().with_name(f".dab-{secrets.token_hex(8)}.tmp")
    try:
        with draft.open("xb") as file:
            if exists:
                _copy_owner_and_mode(path, draft)
            file.write(content)
            file.flush()
            os.fsync(file.fileno())  # some file systems report a full disk only now
    except BaseException as error:
        with suppress(OSError):
            draft.unlink()
        is_refused = isinstance(error, OSError) and error.errno in (errno.EACCES, errno.EPERM)
        if exists and is_refused:  # the folder is closed to us, or the file is another user's
            return None
        raise
    return draft


def _copy_owner_and_mode(original: Path, draft: Path) -> None:
    """Give the draft the owner, group and permissions of the file that it replaces."""
    old, new = original.stat(), draft.stat()
    if (old.st_uid, old.st_gid) != (new.st_uid, new.st_gid):
        shutil.chown(draft, old.st_uid, old.st_gid)
    shutil.copymode(original, draft)


def _put_in_place(path: Path, draft: Path | None, content: bytes) -> None:
    """Rename the draft to `path`, or if there is none write `content` there directly."""
    if draft is not None:
        try:
            draft.replace(path.resolve())
            return
        except OSError as error:
            if error.errno != errno.EBUSY:  # as for a single file mounted into a container
                raise
    if _is_stream(path):
        with path.open("ab") as stream:  # the shell has emptied it already, unless it appends
            stream.write(content)
    else:
        _overwrite(path, content)


def _is_stream(path: Path) -> bool:
    """Return whether `path` is a pipe, a device, or an open descriptor such as /dev/stdout."""
    if not stat.S_ISREG(path.stat().st_mode):
        return True
    descriptors = Path("/dev/fd").resolve()
    while path.parent.resolve() != descriptors:
        if not path.is_symlink():
            return False
        path = path.parent / path.readlink()
    return True


def _overwrite(path: Path, content: bytes) -> None:
    """Write over the old bytes without giving up their room, so that they can be put back."""
    with path.open("r+b", buffering=0) as file:
        old = file.readall()
        file.seek(0)
        try:
            while file.tell() < len(content):
                file.write(memoryview(content)[file.tell() :])
            file.truncate()
        except BaseException:
            changed = file.tell()
            file.seek(0)
            file.write(old[:changed])
            if changed > len(old):
                file.truncate(len(old))
            raise
