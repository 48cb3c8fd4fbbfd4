"""The master key, which lives outside the database, and the sealing and signing done with it."""

import json
import os
from contextlib import suppress
from functools import cache, lru_cache
from typing import Any

from cryptography.exceptions import InvalidSignature, InvalidTag
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from django.conf import settings
from django.db import connection

from dmsite.conf.paths import file_errors_refused, read_or_create_secret
from dmsite.errors import Refused, require
from dmsite.models import KeyFingerprint
from dmsite.records import canonical, key_files
from dmsite.records.key_files import RESTORE_KEY_HINT, KeyFileLock, MasterKey

_FORMAT = b"\x01"
_NONCE_BYTES = 12
_KEY_BYTES = 32


@cache
def file_lock() -> KeyFileLock:
    if not settings.MASTER_KEY_FILE.exists():
        check_against_database()
        read_or_create_secret(settings.MASTER_KEY_FILE)
    while True:
        lock = KeyFileLock()
        # Taking the lock may have waited for a rotation, which may have been cut short.
        if key_files.next_path().exists():
            check_against_database()
        if lock.is_current:
            return lock
        lock.release()


@cache
def _master_key() -> MasterKey:
    file_lock()
    return MasterKey(settings.MASTER_KEY_FILE)


def forget_master_key() -> None:
    """After a rotation, so that this process reads the file again."""
    file_lock().release()
    for cached in (file_lock, _master_key, _unwrap_keys):
        cached.cache_clear()


def fingerprint() -> str:
    return _master_key().fingerprint


def check_master_key(expected: str, owner: str) -> None:
    """Refuse unless the master key is there, and is the one with which `owner` was made."""
    path = settings.MASTER_KEY_FILE
    with file_errors_refused(path):
        require(
            path.exists(),
            f"The master key {path} is missing, and {owner} was made with one. {RESTORE_KEY_HINT}",
        )
    if MasterKey(path).fingerprint != expected:
        hint = RESTORE_KEY_HINT
        if (retired := key_files.retired_path(expected)).exists():
            hint = f"That is {retired}: use it as master.key in a new DMS_HOME, and run `dms rotatekey` afterwards."
        raise Refused(f"The master key {path} is not the one that {owner} was made with. {hint}")


def check_against_database() -> None:
    has_table = KeyFingerprint._meta.db_table in connection.introspection.table_names()
    if has_table and (remembered := KeyFingerprint.objects.first()):
        key_files.finish_rotation(remembered.value)
        check_master_key(remembered.value, "this database")


def store_fingerprint() -> None:
    """Tie a new database to the master key, which is made now if there is none."""
    KeyFingerprint.objects.get_or_create(pk=1, defaults={"value": fingerprint()})


def _encrypt(cipher: AESGCM, content: bytes, label: str) -> bytes:
    nonce = os.urandom(_NONCE_BYTES)
    return _FORMAT + nonce + cipher.encrypt(nonce, content, label.encode())


def _decrypt(cipher: AESGCM, sealed: bytes, label: str) -> bytes:
    start = len(_FORMAT) + _NONCE_BYTES
    return cipher.decrypt(sealed[len(_FORMAT) : start], sealed[start:], label.encode())


def new_wrapped_key() -> bytes:
    """A fresh key, wrapped by the master key. Store it in a column named `wrapped_key`, where a rotation finds it."""
    return _encrypt(_master_key().wrapping, os.urandom(_KEY_BYTES), "key")


def rewrap_key(wrapped_key: bytes | memoryview, successor: MasterKey) -> bytes:
    """A fresh key goes in front of the earlier ones, so the old master key and an old backup open nothing new."""
    earlier = _decrypt(_master_key().wrapping, bytes(wrapped_key), "key")
    return _encrypt(successor.wrapping, os.urandom(_KEY_BYTES) + earlier, "key")


@lru_cache(maxsize=64)
def _unwrap_keys(wrapped_key: bytes) -> list[AESGCM]:
    """The newest first. There is one more for each rotation."""
    joined = _decrypt(_master_key().wrapping, wrapped_key, "key")
    return [AESGCM(joined[start : start + _KEY_BYTES]) for start in range(0, len(joined), _KEY_BYTES)]


class Cipher:
    """Encrypts under one wrapped key. The label ties a sealed value to its row, so it cannot be moved."""

    def __init__(self, wrapped_key: bytes | memoryview) -> None:
        self._cipher, *self._earlier = _unwrap_keys(bytes(wrapped_key))

    def encrypt_bytes(self, content: bytes, label: str) -> bytes:
        return _encrypt(self._cipher, content, label)

    def decrypt_bytes(self, sealed: bytes | memoryview, label: str) -> bytes:
        for cipher in (self._cipher, *self._earlier):
            with suppress(InvalidTag):
                return _decrypt(cipher, bytes(sealed), label)
        raise InvalidTag

    def encrypt(self, value: object, label: str) -> bytes:
        content = canonical.dumps(value).encode()
        # Padding to a power of two keeps the length from telling how many digits a price has.
        return self.encrypt_bytes(content.ljust(max(1024, 1 << len(content).bit_length())), label)

    def decrypt(self, sealed: bytes | memoryview, label: str) -> Any:
        return json.loads(self.decrypt_bytes(sealed, label))


def sign(value: object) -> str:
    """The Ed25519 signature of the value's canonical JSON, in hex."""
    return _master_key().signing.sign(canonical.dumps(value).encode()).hex()


def is_signed_by(public_key: str, value: object, signature: str) -> bool:
    try:
        key = Ed25519PublicKey.from_public_bytes(bytes.fromhex(public_key))
        key.verify(bytes.fromhex(signature), canonical.dumps(value).encode())
    except (InvalidSignature, ValueError):
        return False
    return True


def public_key() -> str:
    """The key that checks what is signed from now on. `key_history` has the earlier ones."""
    return _master_key().public_key
