"""What the header of an auction's pages counts down to, and what it tells this person to do next."""

from dataclasses import dataclass
from datetime import datetime

from auctions.context import Sight
from auctions.models import State


@dataclass(frozen=True, slots=True)
class NextStep:
    text: str
    page: str = ""
    """The name of a URL that takes the auction's id."""
    label: str = ""


@dataclass(frozen=True, slots=True)
class Deadline:
    label: str
    at: datetime


def deadline(sight: Sight) -> Deadline | None:
    auction = sight.auction
    match sight.state:
        case State.ANNOUNCED:
            return Deadline("Bidding opens", auction.window[0])
        case State.OPEN:
            return Deadline("Bidding closes", auction.window[1])
        case State.CLOSED if sight.user.is_house:
            return Deadline(
                "Winners should hear by", auction.window[1] + auction.rulebook.notify_winners_within
            )
    return None


def next_step(sight: Sight) -> NextStep:
    if sight.state == State.ABANDONED:
        return NextStep("The auction was abandoned, and nothing was sold.")
    if sight.party:
        return _for_firm(sight)
    return _for_manager(sight) if sight.user.is_manager else _for_reviewer(sight)


def _for_manager(sight: Sight) -> NextStep:
    match sight.state:
        case State.DRAFT:
            return NextStep("Clear the checklist on the overview, then announce.")
        case State.ANNOUNCED:
            return NextStep("Answer any requests. Bidding opens by itself.")
        case State.OPEN:
            return NextStep("Watch for firms that are short. Bids stay sealed until the close.")
        case State.CLOSED if sight.auction.proposed_at:
            return NextStep(
                "A result is proposed. A second manager releases it.", "proposal", "Review the proposal"
            )
        case State.CLOSED:
            return NextStep("Weigh the bids, and propose a result.", "desk", "Open the desk")
    return NextStep("The winners have been told.", "result", "Read the result")


def _for_reviewer(sight: Sight) -> NextStep:
    match sight.state:
        case State.RELEASED:
            return NextStep("The winners have been told.", "result", "Read the result")
        case State.CLOSED:
            return NextStep("The house is weighing the bids.", "desk", "Open the desk")
    return NextStep("The house may ask for your advice.", "committee", "Questions")


def _for_firm(sight: Sight) -> NextStep:
    party, bids = (
        sight.own,
        ("bid_form", "Enter bids") if sight.user.is_trader else ("submissions", "Your firm's bids"),
    )
    if not party.is_admitted:
        return NextStep("Your firm has been invited, and is not admitted yet.", "auction", "What is missing")
    match sight.state:
        case State.ANNOUNCED:
            return NextStep("Read the lots, and check your requirement.", "lots", "Lots")
        case State.OPEN if party.submission_id:
            return NextStep(
                "Your firm has submitted. It can replace its bids until the close.",
                "submissions",
                "Bids in force",
            )
        case State.OPEN:
            return NextStep("Your firm has not submitted yet.", *bids)
        case State.CLOSED:
            return NextStep("The house is weighing the bids. The result will come to your inbox.")
    return NextStep("The result is out.", "own_result", "Your result")
