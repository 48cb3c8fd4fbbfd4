"""The circular, each version of the specifications (Annex A) and each requirement notice (Annex B)."""

import re
from collections.abc import Iterator
from datetime import datetime

from auctions.attachments.documents import attachment_blocks
from auctions.document_store import DocumentSpec
from auctions.lot_fields import LOT_FIELD_LABELS
from auctions.models import Auction, Notice, Specification
from auctions.notices.kinds import PRINTED_NOTICES, NoticeKind
from auctions.parties.queries.barred_lots import readable_specification
from auctions.portfolio.documents import PrintedPositions, printed_positions
from auctions.setup.queries.specifications import PublishedLot, SpecificationContent, field_text
from dmsite.documents import pdf
from dmsite.records import canonical
from dmsite.sheets.writing import Table

MAX_POSITIONS_PER_LOT, MAX_POSITIONS = 200, 2000
_LOT_AND_FIGURE = re.compile(r"(Lot .+): ([\d.]+%|none)")
_PARTICIPANTS = "Confidential. For the auction's participants, under paragraph 2.7 of the terms."


def render_auction_pdf(
    auction: Auction, title: str, *, readers: str, at: datetime, blocks: list[pdf.Block]
) -> bytes:
    subject, is_drill = f"{auction.default}, auction {auction.number}", auction.default.is_drill
    return pdf.render(
        pdf.PdfDocument(
            title=title, subject=subject, readers=readers, issued_at=at, is_drill=is_drill, blocks=blocks
        )
    )


def announcement_documents(auction: Auction) -> list[DocumentSpec]:
    """The version in force comes first."""
    notices = auction.notices.filter(kind__in=PRINTED_NOTICES).defer("body").order_by("pk")
    documents = [
        *map(specification_document, auction.specifications.defer("content", "changes").reverse()),
        *map(notice_document, notices),
    ]
    return list({document.key: document for document in documents}.values())


def specification_document(version: Specification, barred: frozenset[str] = frozenset()) -> DocumentSpec:
    """A firm that is barred from some lots gets a copy without them."""
    without = f"-{canonical.digest(sorted(barred))[:16]}" if barred else ""
    auction, title = version.auction, f"Specifications, version {version.version}"
    return DocumentSpec(
        auction,
        f"specifications-{version.version}{without}.pdf",
        title,
        lambda: render_auction_pdf(
            auction,
            title,
            readers=_PARTICIPANTS,
            at=version.published_at,
            blocks=list(_specifications(readable_specification(version, barred))),
        ),
    )


def notice_document(notice: Notice) -> DocumentSpec:
    if notice.kind == NoticeKind.CIRCULAR.code:
        # The circular names no recipient, so all who were notified together share one PDF.
        return DocumentSpec(
            _auction(notice), f"circular-{notice.log_number}.pdf", "Circular", lambda: _circular(notice)
        )
    return DocumentSpec(
        _auction(notice), f"requirement-{notice.pk}.pdf", "Requirement notice", lambda: _requirement(notice)
    )


def _auction(notice: Notice) -> Auction:
    assert notice.auction is not None, "Only an auction's notices are printed."
    return notice.auction


def _circular(notice: Notice) -> bytes:
    blocks = [
        pdf.labelled_values([("To", "All participants"), *_timetable(notice)]),
        pdf.heading("Announcement"),
        *map(pdf.paragraph, notice.body.split("\n\n")),
        pdf.heading("What to do next"),
        pdf.numbered(
            [
                "Read each lot's specifications and positions in the portal. A lot is a part of the portfolio "
                "that is sold as one, and a bid is for a percentage of every position in it.",
                "Read your notice of your minimum bid requirement: the part of each lot for which you must bid.",
                "Submit your bids in the portal while bidding is open. Each submission replaces the last.",
            ]
        ),
        _audit_footnote(notice, "Any later change is published as a new version of the specifications."),
    ]
    title = NoticeKind.CIRCULAR.subject
    return render_auction_pdf(
        _auction(notice), title, readers=_PARTICIPANTS, at=notice.sent_at, blocks=blocks
    )


def _requirement(notice: Notice) -> bytes:
    assert notice.party is not None
    party, cite = notice.party, _auction(notice).rulebook.paragraphs
    blocks = [
        pdf.labelled_values([("To", party.name), ("Participant's id", party.code), *_timetable(notice)]),
        pdf.heading("Your requirement"),
        *map(_table_or_paragraph, notice.body.split("\n\n")),
        pdf.heading("What to do next"),
        pdf.paragraph(
            "Submit your bids in the portal while bidding is open. The portal shows how each figure came about. "
            f"If you have a ground to be excused from a lot (paragraph {cite.excusal}), ask there at once."
        ),
        _audit_footnote(
            notice, "This notice (Annex B) replaces any earlier one, and stands until a later one."
        ),
    ]
    title, readers = "Notice of minimum bid requirement", f"Confidential. For {party.name} alone."
    return render_auction_pdf(_auction(notice), title, readers=readers, at=notice.sent_at, blocks=blocks)


def _table_or_paragraph(paragraph: str) -> pdf.Block:
    """The notice's own words are printed, with its lines of lots and figures set as a table."""
    matches = [_LOT_AND_FIGURE.fullmatch(line) for line in paragraph.splitlines()]
    rows = [match.groups() for match in matches if match]
    if len(rows) < len(matches):
        return pdf.paragraph(paragraph)
    return pdf.data_table(Table("", ["Lot", "Minimum bid requirement"], rows))


def _timetable(notice: Notice) -> list[tuple[str, str]]:
    version = _auction(notice).specifications.filter(published_at__lte=notice.sent_at).latest("version")
    return [*_terms_and_times(version), ("Specifications", f"Version {version.version}")]


def _terms_and_times(version: Specification) -> list[tuple[str, str]]:
    return [
        ("Auction terms", version.auction.rulebook.name),
        ("Bidding opens", version.content["opens_at"]),
        ("Bidding closes", version.content["closes_at"]),
    ]


def _audit_footnote(notice: Notice, text: str) -> pdf.Block:
    return pdf.footnote(
        f"{text} When it was sent, the audit log stood at entry {notice.log_number:,}, "
        f"with the hash\n{notice.log_hash}"
    )


def _specifications(version: Specification) -> Iterator[pdf.Block]:
    content: SpecificationContent = version.content
    positions = printed_positions(version, each=MAX_POSITIONS_PER_LOT, in_all=MAX_POSITIONS)
    yield pdf.labelled_values([*_terms_and_times(version), ("From the circular", content["circular"])])
    yield pdf.footnote(
        "These specifications (Annex A) stand until a later version replaces them. A bid is for a percentage of "
        "every position in a lot. Juniorization means that a less competitive bidder's fund is charged earlier."
    )
    if version.changes:
        yield pdf.heading("What changed in this version")
        yield pdf.bullets(version.changes)
        yield pdf.paragraph(f"Reason: {version.reason}")
    if options := content.get("options"):
        yield pdf.heading("How the terms are read")
        yield pdf.bullets(
            f"{each['title']}: {'yes' if each['chosen'] else 'no'} (paragraph {each['paragraph']}). {each['text']}"
            for each in options
        )
    for lot in content["lots"]:
        yield pdf.heading(f"Lot {lot['id']}{' (withdrawn)' if lot['withdrawn'] else ''}")
        if lot["withdrawn"]:
            yield pdf.paragraph("Bids on this lot lapse, and it has no requirement.")
        else:
            yield pdf.labelled_values(
                (label, field_text(lot, name) or "None") for name, label in LOT_FIELD_LABELS.items()
            )
            yield from attachment_blocks(lot["id"], lot.get("attachments", []))
            yield from _position_blocks(lot, positions.get(lot["id"]))


def _position_blocks(lot: PublishedLot, listed: PrintedPositions | None) -> Iterator[pdf.Block]:
    if listed is None:
        yield pdf.footnote("This version has been replaced. The one in force lists the lot's positions.")
    elif rows := listed.table.rows:
        yield pdf.heading(f"Positions in lot {lot['id']}", 2)
        yield pdf.small_print(f"The winners take these over. {listed.signs} {listed.shared}")
        yield pdf.data_table(listed.table)
        if f"{len(rows):,}" != lot["positions"]:
            yield pdf.footnote(
                f"These are the first {len(rows):,} of {lot['positions']}. The lot's page in the portal has "
                "them all, as CSV and XLSX."
            )
