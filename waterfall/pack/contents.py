"""The files of an evidence pack. Each is made only when its turn comes to be written."""

import json
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from functools import partial
from typing import TypeVar

from django.db.models import Model, OuterRef, Q, QuerySet, Subquery
from django.template.loader import render_to_string

from auctions.attachments.queries import attachments_of
from auctions.bidding.receipts import full_receipt
from auctions.book import bid_id
from auctions.document_store import get_or_render
from auctions.models import Attachment, Auction, Lot, Mistake, RequestStatus, Specification, Submission
from auctions.notices.documents import announcement_documents
from auctions.portfolio.queries.exports import lot_positions_table
from dmsite.db import clock
from dmsite.house import house_name
from dmsite.models import AuditEntry
from dmsite.records import audit, canonical, key_history, keys
from dmsite.sheets.writing import Table, safe_file_name, to_csv
from waterfall.ledger import events
from waterfall.ledger.standing import DefaultStanding
from waterfall.models import Conclusion, LedgerStatement, Result
from waterfall.pack import layout
from waterfall.pack.ledger import ledger_figures, ledger_file
from waterfall.reports import exports
from waterfall.reports.documents import report_document
from waterfall.reports.release_data import ReleaseData
from waterfall.reports.whole_default.data import DefaultRecord
from waterfall.reports.whole_default.documents import RENDERERS
from waterfall.statements import documents as statement_documents
from waterfall.statements.figures import StatementFigures, statement_figures
from waterfall.statements.queries import reference

_Row = TypeVar("_Row", bound=Model)
_BATCH = 200
PackFile = tuple[str, Callable[[], bytes | Iterable[bytes]]]
"""A path, and what makes its content."""


@dataclass(frozen=True)
class PackContents:
    record: DefaultRecord

    def files(self) -> Iterator[PackFile]:
        record, default = self.record, self.record.default
        yield "README.txt", self._readme
        for extension, render in RENDERERS.items():
            yield f"default-report.{extension}", partial(render, record)
        yield layout.LEDGER, lambda: _json(ledger_file(default, record.ledger))
        yield layout.LEDGER_FIGURES, lambda: _json(ledger_figures(default, record.ledger))
        yield layout.AUDIT_LOG, lambda: _json_lines(self._audit_log())
        for auction in record.auctions:
            for name, make in self._auction_files(auction):
                yield f"{_folder(auction)}{name}", make
        for statement in record.statements:
            yield from self._statement_files(statement)
        if record.concluded_at:
            yield "closing-statement.pdf", partial(_closing_statement, record.standing)

    def manifest(self, files: dict[str, layout.ListedFile]) -> layout.Manifest:
        record, default = self.record, self.record.default
        retired = {each.public_key: each.last_entry for each in key_history.retired_keys()}
        return {
            "kind": "pack",
            "format": layout.FORMAT,
            "clearing_house": house_name(),
            "default": events.default_id(default),
            "defaulter": default.defaulter_name,
            "drill": default.is_drill,
            "as_of": canonical.format_utc(record.at),
            "log_number": record.head.number,
            "log_hash": record.head.hash,
            "receipt_keys": retired | {keys.public_key(): record.head.number},
            "auctions": [
                {
                    "id": auction.pk,
                    "reference": events.auction_id(auction),
                    "folder": _folder(auction),
                    "results": len(self._results(auction)),
                }
                for auction in record.auctions
            ],
            "files": files,
        }

    def _readme(self) -> bytes:
        context = {
            "record": self.record,
            "house": house_name(),
            "as_of": clock.format_time(self.record.at),
        }
        return render_to_string("waterfall/pack/readme.txt", context).encode(errors="replace")

    def _results(self, auction: Auction) -> list[Result]:
        return [row for row in self.record.results if row.auction_id == auction.pk]

    def _audit_log(self) -> Iterator[layout.LoggedEntry]:
        record, default = self.record, self.record.default
        about = Q(subject__in=[audit.subject_key(each) for each in (default, *record.auctions)])
        about |= Q(number__in=default.ledger_entries.values("log_number")) | Q(number=record.head.number)
        if default.defaulter and not default.is_drill:
            declaring = Q(action__startswith="declaration.") | Q(action="firm.defaulted")
            about |= Q(subject=audit.subject_key(default.defaulter)) & declaring
        before = AuditEntry.objects.filter(number=OuterRef("number") - 1).values("hash")
        entries = AuditEntry.objects.filter(about, number__lte=record.head.number)
        for entry in _in_batches(entries.annotate(previous=Subquery(before)), "number"):
            yield {
                "number": entry.number,
                "at": canonical.format_utc(entry.at),
                "actor": entry.actor,
                "action": entry.action,
                "subject": entry.subject,
                "details": entry.details,
                "previous_hash": vars(entry)["previous"] or audit.AuditHead().hash,
                "hash": entry.hash,
            }

    def _auction_files(self, auction: Auction) -> Iterator[PackFile]:
        yield from _specification_files(auction)
        results = self._results(auction)
        # Only the bids that were cleared are opened. Replaced ones stay sealed, as an abandoned auction's do.
        in_force = list(auction.parties.exclude(submission=None).values_list("submission", flat=True))
        opened = in_force if results else []
        submissions = Submission.objects.filter(party__auction=auction).select_related("party")
        for pk in opened:
            yield (
                f"{layout.RECEIPTS}{pk}.json",
                partial(_receipt, submissions.filter(pk=pk), auction),
            )
        yield (
            layout.OTHER_RECEIPTS,
            partial(_sealed_receipts, submissions.exclude(pk__in=opened), auction),
        )
        if results:
            yield layout.CORRECTIONS, lambda: _json(_corrections(auction))
            yield "allocations.csv", lambda: to_csv(_allocations(ReleaseData(results[0])))
        for row in results:
            yield from _result_files(ReleaseData(row))

    def _statement_files(self, statement: LedgerStatement) -> Iterator[PackFile]:
        name = f"statements/statement-{statement.number}"
        figures = partial(self._statement_figures, statement)
        yield f"{name}.pdf", lambda: statement_documents.statement_pdf(statement, figures())
        yield f"{name}-charges.csv", lambda: to_csv(statement_documents.charges_table(statement, figures()))

    def _statement_figures(self, statement: LedgerStatement) -> StatementFigures:
        default, costs = self.record.default, list(statement.costs.select_related("account", "concerns"))
        name = reference(default, statement.number)
        return statement_figures(default, self.record.ledger.state, name, costs, statement.names)


def _folder(auction: Auction) -> str:
    return f"auction-{auction.number}/"


def _specification_files(auction: Auction) -> Iterator[PackFile]:
    for version in auction.specifications.all():
        yield f"{layout.SPECIFICATIONS}version-{version.version}.json", partial(_specification, version)
    for document in announcement_documents(auction):
        if not document.key.startswith("requirement-"):
            yield f"{layout.SPECIFICATIONS}{document.key}", partial(get_or_render, document)
    for number, lot in enumerate(auction.lots.all(), 1):
        # Lots' ids may differ only in what a file's name cannot hold.
        name = safe_file_name(f"{number} - lot {lot.code}.csv")
        yield f"{layout.SPECIFICATIONS}positions/{name}", partial(_positions, lot)
    for pk, name in attachments_of(auction).values_list("pk", "name"):
        yield f"{layout.ATTACHMENTS}{pk}/{safe_file_name(name)}", partial(_attachment, pk)


def _specification(version: Specification) -> bytes:
    names = ("version", "published_at", "reason", "changes", "content")
    return _json({name: getattr(version, name) for name in names})


def _positions(lot: Lot) -> bytes:
    return to_csv(lot_positions_table(lot, for_house=False))


def _attachment(pk: int) -> bytes:
    return Attachment.objects.get(pk=pk).decrypt_content()


def _receipt(submission: QuerySet[Submission], auction: Auction) -> bytes:
    return _json(full_receipt(submission.get(), auction))


def _sealed_receipts(submissions: QuerySet[Submission], auction: Auction) -> Iterator[bytes]:
    receipts = (full_receipt(each, auction) for each in _in_batches(submissions, "log_number"))
    return _json_lines(
        {name: value for name, value in each.items() if name not in ("bids", "salt")} for each in receipts
    )


def _corrections(auction: Auction) -> dict[str, object]:
    """By the id of the mistaken bid."""
    mistakes = Mistake.objects.filter(submission__party__auction=auction, is_corrected=True)
    return {
        bid_id(each.submission.party, each.bid_number): each.decrypt_content(auction)["correction"]
        for each in mistakes.select_related("submission__party")
        if each.submission.party.submission_id == each.submission_id
    }


def _allocations(release: ReleaseData) -> Table:
    return release.with_drill_column(exports.allocations_table(release))


def _result_files(release: ReleaseData) -> Iterator[PackFile]:
    version = release.row.version
    yield layout.case_name(version), lambda: _json(release.statement.case)
    yield layout.result_name(version), lambda: _json(release.statement.result)
    yield f"charges-{version}.csv", lambda: to_csv(exports.charges_table(release))
    for extension in ("pdf", "xlsx"):
        report = report_document(release, extension, shows_bidders=True)
        yield f"waterfall-report-{version}.{extension}", partial(get_or_render, report)


def _closing_statement(standing: DefaultStanding) -> bytes:
    approved = Conclusion.objects.filter(default=standing.default, standing=RequestStatus.GRANTED)
    return statement_documents.closing_statement_pdf(standing, approved.last())


def _in_batches(rows: QuerySet[_Row], key: str) -> Iterator[_Row]:
    """With no cursor left open, as chunks are written meanwhile."""
    last = 0
    while batch := list(rows.filter(**{f"{key}__gt": last}).order_by(key)[:_BATCH]):
        yield from batch
        last = getattr(batch[-1], key)


def _json(value: Mapping[str, object]) -> bytes:
    return json.dumps(json.loads(canonical.dumps(value)), indent=1).encode() + b"\n"


def _json_lines(values: Iterable[Mapping[str, object]]) -> Iterator[bytes]:
    return (f"{canonical.dumps(value)}\n".encode() for value in values)
