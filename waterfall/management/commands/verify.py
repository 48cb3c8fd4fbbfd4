import re
import sys
from typing import Any

from django.core.management.base import BaseCommand, CommandParser

from auctions.bidding.checkreceipt_command import read_document
from auctions.rules.field_reader import printable
from dmsite.conf import startup
from dmsite.errors import FieldError, Refused
from dmsite.records import audit
from waterfall.verification.errors import VerificationError
from waterfall.verification.verify import verify


class Command(BaseCommand):
    help = (
        "Check the audit log, every receipt, every released result, the ledger and the deposits. "
        "The site may be running."
    )
    requires_system_checks = []

    def add_arguments(self, parser: CommandParser) -> None:
        parser.add_argument(
            "--head",
            action="append",
            default=[],
            metavar="NUMBER:HASH",
            help="an entry that the log must still hold",
        )
        parser.add_argument(
            "--receipt",
            action="append",
            default=[],
            metavar="FILE",
            help="a receipt or proof that a firm has kept",
        )

    def handle(self, *, head: list[str], receipt: list[str], **_: Any) -> str:
        heads, documents = (
            [_head(text) for text in head],
            {printable(path): read_document(path) for path in receipt},
        )
        startup.prepare_database()
        try:
            checked = verify(heads, documents)
        except VerificationError as error:
            self.stderr.write(str(error))
            sys.exit(1)
        if doubt := startup.empty_installation_warning():
            self.stderr.write(doubt)
        return (
            f"All is in order. Entries in the audit log: {checked.head.number:,}. Receipts: {checked.receipts:,}. "
            f"Released results: {checked.results:,}. Deposits: {checked.deposits:,}.\n"
            f"Keep this head elsewhere, for a later --head: {checked.head.number}:{checked.head.hash}"
        )


def _head(text: str) -> audit.AuditHead:
    if not (found := re.fullmatch(r"([0-9]{1,18}):([0-9a-f]{64})", text.strip().lower())):
        raise Refused(
            FieldError("Give an entry's number, a colon, and its hash of 64 hexadecimal digits.", "--head")
        )
    return audit.AuditHead(int(found[1]), found[2])
