"""The master key, which lives outside the database, and the sealing and signing done with it."""

import json
import os
import re
from functools import cache, lru_cache
from typing import Any

from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PrivateKey
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDF
from django.conf import settings
from django.db import connection

from dmsite.conf.paths import file_errors_refused, read_or_create_secret
from dmsite.errors import require
from dmsite.models import KeyFingerprint
from dmsite.records import canonical

_FORMAT = b"\x01"
_NONCE_BYTES = 12
_RESTORE_KEY_HINT = "Put back your copy of that key: sealed bids cannot be read without it."


def _master_key() -> bytes:
    path = settings.MASTER_KEY_FILE
    if not path.exists():
        check_against_database()
    secret = read_or_create_secret(path)
    require(
        re.fullmatch("[0-9a-fA-F]{64}", secret), f"The master key in {path} is damaged. {_RESTORE_KEY_HINT}"
    )
    return bytes.fromhex(secret)


@cache
def _derive_key(purpose: str) -> bytes:
    return HKDF(SHA256(), length=32, salt=None, info=f"ccp-dms {purpose}".encode()).derive(_master_key())


def fingerprint() -> str:
    return _derive_key("fingerprint").hex()


def check_master_key(expected: str, owner: str) -> None:
    """Refuse unless the master key is there, and is the one with which `owner` was made."""
    path = settings.MASTER_KEY_FILE
    with file_errors_refused(path):
        require(
            path.exists(),
            f"The master key {path} is missing, and {owner} was made with one. {_RESTORE_KEY_HINT}",
        )
    require(
        fingerprint() == expected,
        f"The master key {path} is not the one that {owner} was made with. {_RESTORE_KEY_HINT}",
    )


def check_against_database() -> None:
    has_table = KeyFingerprint._meta.db_table in connection.introspection.table_names()
    if has_table and (remembered := KeyFingerprint.objects.first()):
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
    """A fresh key, wrapped by the master key, and so safe to store in the database."""
    return _encrypt(AESGCM(_derive_key("wrapping")), AESGCM.generate_key(256), "key")


@lru_cache(maxsize=64)
def _unwrap_key(wrapped_key: bytes) -> AESGCM:
    return AESGCM(_decrypt(AESGCM(_derive_key("wrapping")), wrapped_key, "key"))


class Cipher:
    """Encrypts under one wrapped key. The label ties a sealed value to its row, so it cannot be moved."""

    def __init__(self, wrapped_key: bytes | memoryview) -> None:
        self._cipher = _unwrap_key(bytes(wrapped_key))

    def encrypt_bytes(self, content: bytes, label: str) -> bytes:
        return _encrypt(self._cipher, content, label)

    def decrypt_bytes(self, sealed: bytes | memoryview, label: str) -> bytes:
        return _decrypt(self._cipher, bytes(sealed), label)

    def encrypt(self, value: object, label: str) -> bytes:
        content = canonical.dumps(value).encode()
        # Padding to a power of two keeps the length from telling how many digits a price has.
        return self.encrypt_bytes(content.ljust(max(1024, 1 << len(content).bit_length())), label)

    def decrypt(self, sealed: bytes | memoryview, label: str) -> Any:
        return json.loads(self.decrypt_bytes(sealed, label))


@cache
def _signing_key() -> Ed25519PrivateKey:
    return Ed25519PrivateKey.from_private_bytes(_derive_key("signing"))


def sign(value: object) -> str:
    """The Ed25519 signature of the value's canonical JSON, in hex."""
    return _signing_key().sign(canonical.dumps(value).encode()).hex()


def public_key() -> str:
    return _signing_key().public_key().public_bytes_raw().hex()
