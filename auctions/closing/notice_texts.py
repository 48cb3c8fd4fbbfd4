"""The notices of a held close."""

from collections.abc import Iterable

from auctions.closing.causes import LOST_RECORDS
from auctions.models import Auction, Hold, HoldProposal
from auctions.notices.kinds import Message, NoticeKind
from dmsite.db import clock


def held_for_firms(hold: Hold) -> Message:
    standing = "All bids stay sealed, and those with a receipt stand."
    if any(code.startswith(LOST_RECORDS) for code in hold.causes):
        standing = "All bids stay sealed. Check that the site shows your firm's last submission."
    return NoticeKind.CLOSE_HELD.message(
        "\n".join(hold.reasons),
        f"{standing} The clearing house will either reopen bidding for everyone or go ahead, and will tell you which.",
        "If this kept your firm from bidding, tell the clearing house now. If it goes ahead, it lifts the "
        "requirement of each firm that was kept out.",
    )


def held_for_managers(hold: Hold, kept_out: int) -> Message:
    return NoticeKind.CLOSE_HELD.message(
        "\n".join(hold.reasons),
        f"Firms on record as refused or unanswered: {kept_out}.",
        "All bids stay sealed until two managers reopen bidding for everyone, or go ahead. Every participant has "
        "been told that the close is held, and why.",
    )


def hold_lapsed(auction: Auction) -> Message:
    return NoticeKind.HOLD_LAPSED.message(
        "The clearing house's clock ran ahead and has come back. No bid was opened. "
        f"Bidding closes at {clock.format_time(auction.window[1])}, as announced.",
        "If your bids were refused as late, send them again.",
    )


def describe_proposal(proposal: HoldProposal) -> str:
    if proposal.until:
        return f"reopen bidding for everyone until {clock.format_time(proposal.until)}"
    return "go ahead with the bids as they are"


def proposed(proposal: HoldProposal) -> Message:
    return NoticeKind.HOLD_PROPOSAL.message(
        f"{proposal.asked_by.name} proposes to {describe_proposal(proposal)}.", f"Reason: {proposal.reason}"
    )


def sent_back(proposal: HoldProposal) -> Message:
    return NoticeKind.HOLD_PROPOSAL_SENT_BACK.message(
        f"The proposal to {describe_proposal(proposal)} was sent back. The close is still held.",
        f"Reason: {proposal.answer}",
    )


def going_ahead(proposal: HoldProposal) -> Message:
    return NoticeKind.GOING_AHEAD.message(
        "Bidding will not be reopened. Each firm that was kept out is told that its requirement is lifted.",
        f"Reason: {proposal.reason}",
    )


def requirement_lifted(lot_codes: Iterable[str]) -> Message:
    lots = ", ".join(f"lot {code}" for code in lot_codes)
    return NoticeKind.REQUIREMENT_LIFTED.message(
        f"An outage at the clearing house kept out bids that counted towards your requirement on {lots}. "
        "You no longer have a requirement there. Any bids of yours that the site shows still stand."
    )


def excusals_unanswered(count: int) -> Message:
    return NoticeKind.EXCUSALS_UNANSWERED.message(
        f"Bidding has closed. Requests to be excused that have no answer: {count}.",
        "The bids stay sealed until each is answered, so that nobody answers one knowing the prices.",
    )
