"""The circular, each version of the specifications (Annex A) and each requirement notice (Annex B)."""

import re
from collections.abc import Iterator
from datetime import datetime
from typing import Any

from auctions.attachments.documents import attachment_blocks
from auctions.document_store import Issue
from auctions.labels import LOT_FIELDS
from auctions.models import Auction, Notice, Specification
from auctions.portfolio.documents import Listed, listed_positions
from dmsite.documents import pdf
from dmsite.sheets.writing import Table

PRINTED_NOTICES = ("circular", "requirement")
MOST_POSITIONS_A_LOT, MOST_POSITIONS = 200, 2000
_LOT_AND_FIGURE = re.compile(r"(Lot .+): ([\d.]+%|none)")
_PARTICIPANTS = "Confidential. For the auction's participants, under paragraph 2.7 of the terms."


def paper_of(auction: Auction, title: str, *, readers: str, at: datetime, blocks: list[pdf.Block]) -> bytes:
    subject, is_drill = f"{auction.default}, auction {auction.number}", auction.default.is_drill
    return pdf.render(
        pdf.Paper(
            title=title, subject=subject, readers=readers, issued_at=at, is_drill=is_drill, blocks=blocks
        )
    )


def issues_of(auction: Auction) -> list[Issue]:
    """The version in force comes first."""
    notices = auction.notices.filter(kind__in=PRINTED_NOTICES).defer("body").order_by("pk")
    issues = [
        *map(specification_issue, auction.specifications.defer("content", "changes").reverse()),
        *map(notice_issue, notices),
    ]
    return list({issue.key: issue for issue in issues}.values())


def specification_issue(version: Specification) -> Issue:
    auction, title = version.auction, f"Specifications, version {version.version}"
    return Issue(
        auction,
        f"specifications-{version.version}.pdf",
        title,
        lambda: paper_of(
            auction,
            title,
            readers=_PARTICIPANTS,
            at=version.published_at,
            blocks=list(_specifications(version)),
        ),
    )


def notice_issue(notice: Notice) -> Issue:
    if notice.kind == "circular":
        # It names no reader, so all who were told at one moment share one copy.
        return Issue(
            notice.auction, f"circular-{notice.log_number}.pdf", "Circular", lambda: _circular(notice)
        )
    return Issue(
        notice.auction, f"requirement-{notice.pk}.pdf", "Requirement notice", lambda: _requirement(notice)
    )


def _circular(notice: Notice) -> bytes:
    blocks = [
        pdf.facts([("To", "All participants"), *_timetable(notice)]),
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
        _small_print(notice, "Any later change is published as a new version of the specifications."),
    ]
    title = "Auction announcement circular"
    return paper_of(notice.auction, title, readers=_PARTICIPANTS, at=notice.sent_at, blocks=blocks)


def _requirement(notice: Notice) -> bytes:
    assert notice.party is not None
    party, cite = notice.party, notice.auction.rulebook.paragraphs
    blocks = [
        pdf.facts([("To", party.name), ("Participant's id", party.code), *_timetable(notice)]),
        pdf.heading("Your requirement"),
        *map(_figures_or_words, notice.body.split("\n\n")),
        pdf.heading("What to do next"),
        pdf.paragraph(
            "Submit your bids in the portal while bidding is open. The portal shows how each figure came about. "
            f"If you have a ground to be excused from a lot (paragraph {cite.excusal}), ask there at once."
        ),
        _small_print(notice, "This notice (Annex B) replaces any earlier one, and stands until a later one."),
    ]
    title, readers = "Notice of minimum bid requirement", f"Confidential. For {party.name} alone."
    return paper_of(notice.auction, title, readers=readers, at=notice.sent_at, blocks=blocks)


def _figures_or_words(paragraph: str) -> pdf.Block:
    """The notice's own words are printed, with its lines of lots and figures set as a table."""
    matches = [_LOT_AND_FIGURE.fullmatch(line) for line in paragraph.splitlines()]
    rows = [match.groups() for match in matches if match]
    if len(rows) < len(matches):
        return pdf.paragraph(paragraph)
    return pdf.grid(Table("", ["Lot", "Minimum bid requirement"], rows))


def _timetable(notice: Notice) -> list[tuple[str, str]]:
    version = notice.auction.specifications.filter(published_at__lte=notice.sent_at).latest("version")
    return [*_terms_and_times(version), ("Specifications", f"Version {version.version}")]


def _terms_and_times(version: Specification) -> list[tuple[str, str]]:
    return [
        ("Auction terms", version.auction.rulebook.name),
        ("Bidding opens", version.content["opens_at"]),
        ("Bidding closes", version.content["closes_at"]),
    ]


def _small_print(notice: Notice, text: str) -> pdf.Block:
    return pdf.footnote(
        f"{text} When it was sent, the audit log stood at entry {notice.log_number:,}, with the hash\n{notice.log_hash}"
    )


def _specifications(version: Specification) -> Iterator[pdf.Block]:
    content = version.content
    positions = listed_positions(version, each=MOST_POSITIONS_A_LOT, in_all=MOST_POSITIONS)
    yield pdf.facts([*_terms_and_times(version), ("From the circular", content["circular"])])
    yield pdf.footnote(
        "These specifications (Annex A) stand until a later version replaces them. A bid is for a percentage of "
        "every position in a lot. Juniorization means that a less competitive bidder's fund is charged earlier."
    )
    if version.changes:
        yield pdf.heading("What changed in this version")
        yield pdf.bullets(version.changes)
        yield pdf.paragraph(f"Reason: {version.reason}")
    for lot in content["lots"]:
        yield pdf.heading(f"Lot {lot['id']}{' (withdrawn)' if lot['withdrawn'] else ''}")
        if lot["withdrawn"]:
            yield pdf.paragraph("Bids on this lot lapse, and it has no requirement.")
        else:
            yield pdf.facts((label, lot.get(name) or "None") for name, label in LOT_FIELDS.items())
            yield from attachment_blocks(lot["id"], lot.get("attachments", []))
            yield from _listed(lot, positions.get(lot["id"]))


def _listed(lot: dict[str, Any], listed: Listed | None) -> Iterator[pdf.Block]:
    if listed is None:
        yield pdf.footnote("This version has been replaced. The one in force lists the lot's positions.")
    elif rows := listed.table.rows:
        yield pdf.heading(f"Positions in lot {lot['id']}", 2)
        yield pdf.aside(f"The winners take these over. {listed.signs} {listed.shared}")
        yield pdf.grid(listed.table)
        if f"{len(rows):,}" != lot["positions"]:
            yield pdf.footnote(
                f"These are the first {len(rows):,} of {lot['positions']}. The lot's page in the portal has "
                "them all, as CSV and XLSX."
            )
