"""The files of the master key: the one in use, the next one during a rotation, and the retired ones."""

import fcntl
import os
import re
from contextlib import suppress
from pathlib import Path

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDF
from django.conf import settings

from dmsite.conf.paths import file_errors_refused, read_or_create_secret, sync_folder
from dmsite.errors import require

RESTORE_KEY_HINT = "Put back your copy of that key: sealed bids cannot be read without it."


class MasterKey:
    """What one master key gives. The file is made if it is not there."""

    def __init__(self, path: Path) -> None:
        secret = read_or_create_secret(path)
        require(
            re.fullmatch("[0-9a-fA-F]{64}", secret),
            f"The master key in {path} is damaged. {RESTORE_KEY_HINT}",
        )

        def derive(purpose: str) -> bytes:
            function = HKDF(SHA256(), length=32, salt=None, info=f"ccp-dms {purpose}".encode())
            return function.derive(bytes.fromhex(secret))

        self.fingerprint = derive("fingerprint").hex()
        self.wrapping = AESGCM(derive("wrapping"))
        self.signing = Ed25519PrivateKey.from_private_bytes(derive("signing"))
        self.public_key = self.signing.public_key().public_bytes_raw().hex()


def next_path() -> Path:
    return Path(f"{settings.MASTER_KEY_FILE}.next")


def retired_path(fingerprint: str) -> Path:
    return settings.MASTER_KEY_FILE.parent / "retired" / f"{fingerprint[:16]}.key"


def keep_copy(path: Path) -> Path:
    """No key is ever deleted, since some backup or standby may need it."""
    copy = retired_path(MasterKey(path).fingerprint)
    with file_errors_refused(copy):
        copy.parent.mkdir(mode=0o700, exist_ok=True)
        with open(draft := copy.with_suffix(".draft"), "wb", opener=_open_private) as file:
            file.write(path.read_bytes())
            file.flush()
            os.fsync(file.fileno())
        draft.replace(copy)
        sync_folder(copy.parent)
        sync_folder(copy.parent.parent)
    return copy


def _open_private(name: str, flags: int) -> int:
    return os.open(name, flags, 0o600)


def finish_rotation(fingerprint: str) -> None:
    """Put the next key in use if the database has this fingerprint, and so has changed over to it."""
    path = next_path()
    with file_errors_refused(path):
        if path.exists() and MasterKey(path).fingerprint == fingerprint:
            with suppress(FileNotFoundError):
                path.replace(settings.MASTER_KEY_FILE)
            sync_folder(path.parent)


class KeyFileLock:
    """A process holds this for as long as it has the key in memory, so that a rotation can tell that it runs."""

    def __init__(self) -> None:
        with file_errors_refused(settings.MASTER_KEY_FILE):
            self._descriptor = os.open(settings.MASTER_KEY_FILE, os.O_RDONLY)
            fcntl.flock(self._descriptor, fcntl.LOCK_SH)

    @property
    def is_current(self) -> bool:
        return os.path.samestat(os.fstat(self._descriptor), settings.MASTER_KEY_FILE.stat())

    def make_exclusive(self) -> bool:
        try:
            fcntl.flock(self._descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            return False
        return True

    def release(self) -> None:
        os.close(self._descriptor)
