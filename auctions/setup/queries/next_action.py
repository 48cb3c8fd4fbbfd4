"""What the header of an auction's pages counts down to, and what it tells this person to do next."""

from dataclasses import dataclass
from datetime import datetime

from auctions.context import AuctionContext
from auctions.models import AuctionState


@dataclass(frozen=True, slots=True)
class NextAction:
    text: str
    page: str = ""
    """The name of a URL that takes the auction's id."""
    label: str = ""


@dataclass(frozen=True, slots=True)
class Deadline:
    label: str
    at: datetime


def next_deadline(ctx: AuctionContext) -> Deadline | None:
    auction = ctx.auction
    match ctx.state:
        case AuctionState.ANNOUNCED:
            return Deadline("Bidding opens", auction.window[0])
        case AuctionState.OPEN:
            return Deadline("Bidding closes", auction.window[1])
        case AuctionState.CLOSED if ctx.user.is_house and not auction.held_at:
            return Deadline(
                "Winners should hear by", auction.window[1] + auction.rulebook.notify_winners_within
            )
    return None


def next_action(ctx: AuctionContext) -> NextAction:
    if ctx.state == AuctionState.ABANDONED:
        return NextAction("The auction was abandoned, and nothing was sold.")
    if ctx.is_admitted and ctx.auction.is_sealed_at(ctx.now):
        return _while_sealed(ctx)
    if ctx.party:
        return _for_firm(ctx)
    return _for_manager(ctx) if ctx.user.is_manager else _for_reviewer(ctx)


def _while_sealed(ctx: AuctionContext) -> NextAction:
    if not ctx.auction.held_at:
        text = "Bidding has closed, and the bids are still sealed."
        return NextAction(text, "close", "See why") if ctx.user.is_manager else NextAction(text)
    if ctx.user.is_manager:
        return NextAction(
            "The close is held. Two managers must reopen bidding or go ahead.", "close", "Decide"
        )
    text = "The close is held, and the bids stay sealed. The clearing house may reopen bidding."
    return NextAction(f"{text} Your inbox says why." if ctx.party else text)


def _for_manager(ctx: AuctionContext) -> NextAction:
    match ctx.state:
        case AuctionState.DRAFT:
            return NextAction("Clear the checklist on the overview, then announce.")
        case AuctionState.ANNOUNCED:
            return NextAction("Answer any requests. Bidding opens by itself.")
        case AuctionState.OPEN:
            return NextAction("Watch for firms that are short. Bids stay sealed until the close.")
        case AuctionState.CLOSED if ctx.auction.proposed_at:
            return NextAction(
                "A result is proposed. A second manager releases it.", "proposal", "Review the proposal"
            )
        case AuctionState.CLOSED:
            return NextAction("Weigh the bids, and propose a result.", "desk", "Open the desk")
    return NextAction("The winners have been told.", "result", "Read the result")


def _for_reviewer(ctx: AuctionContext) -> NextAction:
    match ctx.state:
        case AuctionState.RELEASED:
            return NextAction("The winners have been told.", "result", "Read the result")
        case AuctionState.CLOSED:
            return NextAction("The clearing house is weighing the bids.", "desk", "Open the desk")
    return NextAction("The clearing house may ask for your advice.", "committee", "Questions")


def _for_firm(ctx: AuctionContext) -> NextAction:
    party, bids = (
        ctx.own_party,
        ("bid_form", "Enter bids") if ctx.user.is_trader else ("submissions", "Your firm's bids"),
    )
    if not party.is_admitted:
        return NextAction(
            "Your firm has been invited, and is not admitted yet.", "auction", "What is missing"
        )
    match ctx.state:
        case AuctionState.ANNOUNCED:
            return NextAction("Read the lots, and check your requirement.", "lots", "Lots")
        case AuctionState.OPEN if party.submission_id:
            return NextAction(
                "Your firm has submitted. It can replace its bids until the close.",
                "submissions",
                "Bids in force",
            )
        case AuctionState.OPEN:
            return NextAction("Your firm has not submitted yet.", *bids)
        case AuctionState.CLOSED:
            return NextAction("The clearing house is weighing the bids. The result will come to your inbox.")
    return NextAction("The result is out.", "own_result", "Your result")
