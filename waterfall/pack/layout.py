"""What an evidence pack's files are called, and what its manifest says (docs/receipts.md)."""

from typing import Literal, TypedDict

from waterfall.rules.ledger.result import DefaultResult
from waterfall.rules.result_format import ChargesByPayer

FORMAT = 1
MANIFEST, SIGNATURE = "manifest.json", "manifest.sig"
LEDGER, LEDGER_FIGURES, AUDIT_LOG = "ledger.json", "ledger-figures.json", "audit-log.jsonl"
# In an auction's folder.
RECEIPTS, OTHER_RECEIPTS, CORRECTIONS = "receipts/", "other-receipts.jsonl", "corrections.json"
SPECIFICATIONS, ATTACHMENTS = "specifications/", "attachments/"


def case_name(version: int) -> str:
    return f"case-{version}.json"


def result_name(version: int) -> str:
    return f"result-{version}.json"


class ListedFile(TypedDict):
    size: int
    sha256: str


class ListedAuction(TypedDict):
    id: int
    """As in its receipts and in the audit log."""
    reference: str
    """Its id in the ledger."""
    folder: str
    results: int
    """How many versions of its result were released. 0 if it was abandoned."""


class Manifest(TypedDict):
    kind: Literal["pack"]
    format: int
    clearing_house: str
    default: str
    """Its id in the ledger."""
    defaulter: str
    drill: bool
    as_of: str
    log_number: int
    log_hash: str
    receipt_keys: dict[str, int]
    """Each public key that the clearing house has had, with the last entry of the audit log that it may sign for."""
    auctions: list[ListedAuction]
    files: dict[str, ListedFile]


class LoggedEntry(TypedDict):
    number: int
    at: str
    actor: str
    action: str
    subject: str
    details: str
    previous_hash: str
    hash: str


class LedgerFigures(TypedDict):
    """From the stored ledger, in the form of a replay's result."""

    defaults: dict[str, DefaultResult]
    changes: dict[str, ChargesByPayer]
    to_replenish: ChargesByPayer
