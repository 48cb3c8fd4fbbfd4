"""`dms checkreceipt`: a firm's check of its receipts and proofs, with no database and no settings."""

import re
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from cryptography.exceptions import InvalidSignature
from cryptography.hazmat.primitives.asymmetric.ed25519 import Ed25519PublicKey

from auctions.rules.case_reader import parse_case
from auctions.rules.field_reader import printable
from dmsite.arguments import RefusingParser
from dmsite.conf import limits
from dmsite.errors import Refused, require
from dmsite.records import canonical

SignedDocument = Mapping[str, Any]
"""A receipt or a proof from a file, whose fields are unchecked until its signature is verified."""
_UNSIGNED = ("signature", "public_key", "bids", "salt")
_KINDS = ("receipt", "inclusion")


def _is_signed_by(document: SignedDocument, key: str) -> bool:
    statement = {name: value for name, value in document.items() if name not in _UNSIGNED}
    try:
        signature = bytes.fromhex(document["signature"])
        Ed25519PublicKey.from_public_bytes(bytes.fromhex(key)).verify(
            signature, canonical.dumps(statement).encode()
        )
    except (InvalidSignature, ValueError, TypeError, KeyError, ArithmeticError):
        return False
    return True


def signature_error(document: SignedDocument, *keys: str) -> str:
    """What is wrong with a receipt or a proof, or "". Its own `public_key` is ignored, as anyone could forge that."""
    if not any(_is_signed_by(document, key) for key in keys):
        return "The signature is not this key's, or what it signed has been changed."
    content = {name: document[name] for name in ("bids", "salt") if name in document}
    if content and canonical.digest(content) != document["digest"]:
        return "The bids are not the ones that the clearing house signed for."
    return ""


def read_document(path: str) -> SignedDocument:
    """A downloaded file, or an answer of the API that holds one."""
    try:
        with Path(path).open("rb") as file:
            found = parse_case(file.read(2 * limits.UPLOAD_BYTES))
    except OSError as error:
        raise Refused(f"{printable(path)} cannot be read: {error.strerror}.") from None
    except Refused as refusal:
        raise Refused(f"{printable(path)}: {refusal.errors[0]}") from None
    if isinstance(found, dict) and "kind" not in found:
        found = found.get("receipt") or found.get("proof")
    is_ours = isinstance(found, dict) and found.get("kind") in _KINDS and "signature" in found
    require(is_ours, f"{printable(path)} is not a receipt or a proof of inclusion.")
    return dict(found)


def main(arguments: list[str]) -> int:
    parser = RefusingParser(
        "dms checkreceipt",
        description="Check receipts, and proofs that they were in the book that was cleared. This works offline.",
    )
    parser.add_argument("paths", nargs="+", metavar="FILE.json", help="a receipt, a proof, or both")
    parser.add_argument(
        "--key",
        required=True,
        action="append",
        metavar="HEX",
        help="the clearing house's public key; if it has changed its key, give this once for each",
    )
    options = parser.parse_args(arguments)
    keys = [key.strip() for key in options.key]
    for key in keys:
        require(re.fullmatch("[0-9a-fA-F]{64}", key), "A public key is 64 hexadecimal digits.", "--key")
    documents = {path: read_document(path) for path in options.paths}
    errors = [
        f"{printable(path)}: {error}"
        for path, each in documents.items()
        if (error := signature_error(each, *keys))
    ]
    if errors := errors or _unmatched_proofs(documents):
        print(*errors, sep="\n", file=sys.stderr)
        return 1
    print(*(f"{printable(path)}: {_success_message(each)}" for path, each in documents.items()), sep="\n")
    return 0


def _unmatched_proofs(documents: dict[str, SignedDocument]) -> list[str]:
    """Given with receipts, a proof must be about one of them."""
    receipts = {(each["id"], each["digest"]) for each in documents.values() if each["kind"] == "receipt"}
    return [
        f"{printable(path)}: The book held receipt {each['receipt']}, which is not one of those given."
        for path, each in documents.items()
        if receipts and each["kind"] == "inclusion" and (each["receipt"], each["digest"]) not in receipts
    ]


def _success_message(document: SignedDocument) -> str:
    whose = f"{printable(document['party'])} in auction {document['auction']}"
    if document["kind"] == "inclusion":
        return (
            f"Good. Receipt {document['receipt']} of {whose} was in the book that was cleared, "
            f"whose case has the digest {document['case_digest']}."
        )
    what = "these bids" if "bids" in document else "a submission, whose bids are not in this file,"
    return f"Good. The clearing house received {what} from {whose} at {document['received_at']}."
