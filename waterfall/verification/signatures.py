"""Verifies a signature against the clearing house's keys, present and retired."""

from auctions.bidding.checkreceipt_command import SignedDocument, signature_error
from dmsite.records import key_history, keys


def signer_error(document: SignedDocument) -> str:
    """A retired key may have leaked, so it counts only for the entries of its own time."""
    if not signature_error(document, keys.public_key()):
        return ""
    number = document.get("log_number")
    retired = key_history.retired_keys() if isinstance(number, int) else []
    in_use = [each.public_key for each in retired if document["log_number"] <= each.last_entry]
    return signature_error(document, keys.public_key(), *in_use)
