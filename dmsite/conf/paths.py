"""The folder that holds the SQLite database and the secrets. Settings read it, so it needs none."""

import os
import secrets
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path

import platformdirs

from dmsite.errors import Refused, require


@contextmanager
def file_errors_refused(path: Path) -> Iterator[None]:
    """Turns the system's complaint about a file into a refusal that names it."""
    try:
        yield
    except OSError as error:
        raise Refused(f"{path} cannot be used: {error.strerror or error}.") from None


def home_folder() -> Path:
    folder = Path(os.environ.get("DMS_HOME") or platformdirs.user_data_path("ccp-dms")).expanduser()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError as error:
        raise Refused(f"DMS_HOME: {folder} is not a folder that can be written ({error.strerror}).") from None
    return folder.resolve()


def create_private_file(path: Path) -> Path:
    """Make the file, empty and readable by its owner alone, unless it is there."""
    with file_errors_refused(path), suppress(FileExistsError):
        path.touch(mode=0o600, exist_ok=False)
    return path


def read_or_create_secret(path: Path) -> str:
    """The secret in this file, which is made on first use and readable by its owner alone."""
    with file_errors_refused(path):
        if not path.exists():
            _make_secret(path)
        secret = path.read_text(errors="replace").strip()
    require(secret, f"{path} is empty. Put back your copy of it.")
    return secret


def _make_secret(path: Path) -> None:
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    # Linking a finished file lets two processes that start together agree on one secret.
    with tempfile.NamedTemporaryFile("w", dir=path.parent) as draft:
        draft.write(secrets.token_hex(32) + "\n")
        draft.flush()
        os.fsync(draft.fileno())
        with suppress(FileExistsError):
            os.link(draft.name, path)
    sync_folder(path.parent)


def sync_folder(folder: Path) -> None:
    """Make a new file's name survive a power cut."""
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        os.fsync(descriptor)
    finally:
        os.close(descriptor)
