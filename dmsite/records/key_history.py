"""The public keys that were in use before a rotation. The audit log holds them."""

import json
from contextlib import suppress
from dataclasses import dataclass

from dmsite.models import AuditEntry
from dmsite.records import audit, canonical, keys
from dmsite.records.key_files import MasterKey

_ROTATED = "key.rotated"


@dataclass(frozen=True, slots=True)
class RetiredKey:
    public_key: str
    last_entry: int
    """The end of the audit log when it was retired. It signed nothing later."""


def _statement(old: RetiredKey, new_key: str) -> dict[str, object]:
    return {"kind": "rotation", "old_key": old.public_key, "new_key": new_key, "last_entry": old.last_entry}


def record_rotation(successor: MasterKey) -> None:
    """The new key signs for the old, so that nobody can add a key of their own by writing to the database."""
    statement = _statement(RetiredKey(keys.public_key(), audit.current_head().number), successor.public_key)
    signature = successor.signing.sign(canonical.dumps(statement).encode()).hex()
    audit.record(_ROTATED, None, by=audit.SYSTEM, **statement, signature=signature)


def retired_keys() -> list[RetiredKey]:
    """The newest first, each signed for by its successor."""
    retired, successor = [], keys.public_key()
    for text in (
        AuditEntry.objects.filter(action=_ROTATED).order_by("-number").values_list("details", flat=True)
    ):
        with suppress(KeyError, TypeError, ValueError):
            details = json.loads(text)
            old = RetiredKey(details["old_key"], details["last_entry"])
            if keys.is_signed_by(successor, _statement(old, successor), details["signature"]):
                retired.append(old)
                successor = old.public_key
    return retired


def signer_of(value: object, signature: str) -> str:
    """The public key that checks a stored signature, or the present one if none does."""
    # Ed25519 always gives the same signature, and signing is quicker than checking.
    if keys.sign(value) != signature:
        for each in retired_keys():
            if keys.is_signed_by(each.public_key, value, signature):
                return each.public_key
    return keys.public_key()
