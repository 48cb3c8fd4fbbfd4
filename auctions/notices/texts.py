"""The text of each kind of notice. Those that quote a result are in `waterfall.results.notice_texts`."""

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime
from decimal import Decimal

from auctions.labels import TOPIC_LABELS, deposit_due, describe_term, format_duration
from auctions.models import (
    Auction,
    Decision,
    Declaration,
    Default,
    ExcusalRequest,
    Lot,
    LotTerm,
    ManualEntry,
    Party,
    PortingOffer,
    PortingStatus,
    Waiver,
)
from auctions.notices.kinds import Message, NoticeKind
from auctions.rules import CommitteeTopic
from auctions.rules.options import Option
from dmsite import money
from dmsite.db import clock
from dmsite.house import house_name
from members.models import Firm, User

# The declaration, and porting


def declaration_proposed(declaration: Declaration) -> Message:
    return NoticeKind.DECLARATION_PROPOSED.message(
        f"{declaration.asked_by.name} proposes to declare {declaration.defaulter} in default. "
        "Another manager must review the figures and approve."
    )


def declaration_sent_back(declaration: Declaration) -> Message:
    return NoticeKind.DECLARATION_SENT_BACK.message(
        f"{declaration.defaulter} has not been declared in default.", f"Reason: {declaration.answer}"
    )


def default_declared(default: Default) -> Message:
    return NoticeKind.DEFAULT_DECLARED.message(
        f"{house_name()} declared {default.defaulter_name} to be in default on "
        f"{clock.format_time(default.declared_at)}.",
        f"Any auction of its positions will follow the terms of {default.rulebook.name}, and a circular will "
        "announce it. Check now that your traders can sign in.",
    )


def porting_offered(offer: PortingOffer) -> Message:
    return NoticeKind.PORTING_OFFERED.message(
        f"The clearing house offers your firm a customer account of {offer.account.default.defaulter_name}, "
        "with its positions and its margin.",
        f"A trader must accept before {clock.format_time(offer.deadline)}, or the offer lapses. "
        "Your firm is free to refuse.",
    )


def porting_ended(offer: PortingOffer) -> Message:
    outcome = (
        "The account is now your firm's, with its positions and its margin."
        if offer.status == PortingStatus.ACCEPTED
        else "Your firm does not take the account, and has nothing more to do."
    )
    return _porting_ended(offer, outcome)


def porting_ended_for_house(offer: PortingOffer) -> Message:
    outcome = (
        f"{offer.account} is ported to {offer.member}. Send the porting file to the clearing system."
        if offer.status == PortingStatus.ACCEPTED
        else f"{offer.member} does not take {offer.account}. Offer it to another member, or sell its positions."
    )
    return _porting_ended(offer, outcome)


def _porting_ended(offer: PortingOffer, outcome: str) -> Message:
    ended = "lapsed" if offer.status == PortingStatus.LAPSED else f"been {offer.status}"
    return NoticeKind.PORTING_ENDED.message(outcome, offer.reason and f"Reason: {offer.reason}", ended=ended)


# The auction's timetable


def circular(auction: Auction) -> Message:
    opens_at, closes_at = auction.window
    notify_within = format_duration(auction.rulebook.notify_winners_within)
    second = f" It sells what auction {auction.follows.number} left unsold." if auction.follows else ""
    return NoticeKind.CIRCULAR.message(
        f"{house_name()} has declared {auction.default.defaulter_name} to be in default, and will "
        f"auction its positions by sealed bid under the terms of {auction.rulebook.name}.{second}",
        f"Bidding opens at {clock.format_time(opens_at)} and closes at {clock.format_time(closes_at)}. "
        f"The clearing house aims to tell the winners within {notify_within} of the close.",
        "\n".join(f"{lot} (bids in {lot.currency})" for lot in auction.lots.all() if not lot.withdrawn_at),
        auction.circular,
        "Each lot's specifications and positions are in the portal, and are confidential.",
    )


def opened(auction: Auction) -> Message:
    return NoticeKind.OPENED.message(f"It closes at {clock.format_time(auction.window[1])}.")


def reminder(party: Party, short_lots: Sequence[Lot], closes_at: datetime) -> Message:
    return NoticeKind.REMINDER.message(
        f"Bidding closes at {clock.format_time(closes_at)}. "
        f"Your bids do not yet meet your minimum bid requirement on {_lot_list(short_lots)}.",
        _shortfall_consequences(party, short_lots),
    )


def closed() -> Message:
    return NoticeKind.CLOSED.message(
        "Your last submission is final. If it holds a mistake, report that in the portal at once."
    )


def abandoned(reason: str) -> Message:
    return NoticeKind.ABANDONED.message("No bid is accepted, and no contract is formed.", f"Reason: {reason}")


def message_to_all(text: str) -> Message:
    return NoticeKind.MESSAGE.message(text)


def specifications_changed(
    kind: NoticeKind, auction: Auction, changes: Iterable[str], reason: str
) -> Message:
    return kind.message(
        "\n".join(changes), f"Reason: {reason}", f"The specifications are now at version {auction.version}."
    )


# One party's terms


def requirement(party: Party, lots: Sequence[Lot]) -> Message:
    """Annex B."""
    lines = [
        f"{lot}: {money.format_percent(size) if (size := party.requirement(lot)) else 'none'}"
        for lot in lots
        if not lot.withdrawn_at
    ]
    return NoticeKind.REQUIREMENT.message(
        f"The minimum bid requirement of {party} is the part of each lot for which its bids must add up:",
        "\n".join(lines),
        _shortfall_consequences(party, [lot for lot in lots if party.requirement(lot)]),
    )


def terms_changed(lots: Iterable[Lot], term: LotTerm, reason: str) -> Message:
    return NoticeKind.TERMS_CHANGED.message(
        f"On {_lot_list(lots)}: {describe_term(term)}.", f"Reason: {reason}"
    )


def requirement_waived(lots: Iterable[Lot], cause: Waiver) -> Message:
    outcome = (
        f"Your firm has no minimum bid requirement on {_lot_list(lots)}."
        if cause == Waiver.NO_NOTICE
        else f"Your firm's requirement on {_lot_list(lots)} counts as met, so falling short there will not make it "
        "a non-bidder. A bid that is void still cannot win."
    )
    return NoticeKind.REQUIREMENT_WAIVED.message(outcome, f"Reason: {cause.label}")


def clearing_member_defaulted(member: Firm) -> Message:
    return NoticeKind.TERMS_CHANGED.message(
        f"{member} is in default and cannot clear for you, "
        "so you are barred from every lot and any bids are void."
    )


def excusal_requested(request: ExcusalRequest) -> Message:
    return NoticeKind.EXCUSAL_REQUESTED.message(
        f"{request.party} asks to be excused from lot {request.lot.code}.", request.reason
    )


def excusal_answered(request: ExcusalRequest, reason: str) -> Message:
    return NoticeKind.EXCUSAL_ANSWERED.message(
        f"Your request to be excused from lot {request.lot.code} is {request.standing}.",
        f"Reason: {reason}",
        answer=request.standing,
    )


def transfer_offered(giver: Party) -> Message:
    return NoticeKind.TRANSFER_OFFERED.message(
        f"{giver} asks you to take over its minimum bid requirements. "
        "Answer in the portal before bidding opens."
    )


def transfer_answered(giver: Party, taker: Party, *, granted: bool) -> Message:
    if granted:
        return NoticeKind.TRANSFER_ANSWERED.message(
            f"{taker} takes over the requirements of {giver}, "
            f"whose fund will rank wherever the bids of {taker} put it.",
            answer="confirmed",
        )
    return NoticeKind.TRANSFER_ANSWERED.message(
        f"{taker} has declined to take over the requirements of {giver}.", answer="declined"
    )


def transfer_lapsed(taker: Party, lots: Iterable[Lot], *, excused: bool) -> Message:
    outcome = (
        f"you are excused from {_lot_list(lots)}"
        if excused
        else "the transfer has lapsed and your requirements are your own again"
    )
    return NoticeKind.TRANSFER_LAPSED.message(f"{taker} can no longer bid in your place, so {outcome}.")


def transfer_returned(givers: Iterable[Party], lots: Iterable[Lot] | None) -> Message:
    """`lots` is None if the whole transfer has lapsed."""
    where = "any lot" if lots is None else _lot_list(lots)
    return NoticeKind.TRANSFER_RETURNED.message(
        f"You no longer have to bid for {', '.join(map(str, givers))} on {where}."
    )


def margin_called(party: Party, amount: Decimal, reason: str) -> Message:
    due = money.format_money(amount, party.auction.default.currency)
    return NoticeKind.MARGIN_CALLED.message(
        f"{party} must post {due} of additional margin by the close. It can submit bids meanwhile, but they "
        "count for nothing, not even towards a requirement, until the clearing house has the margin.",
        f"Reason: {reason}",
    )


def margin_call_lifted(party: Party, reason: str) -> Message:
    return NoticeKind.MARGIN_CALL_LIFTED.message(
        f"No additional margin is due from {party} any longer, so its bids count.", f"Reason: {reason}"
    )


# Direct customers


def invitation(customer: Party) -> Message:
    due = deposit_due(customer.auction.rulebook)
    deposit = f", and the clearing house has received your deposit of {due}" if due else ""
    return NoticeKind.INVITATION.message(
        "You are invited to bid in a default auction as a Direct Participating Customer. "
        "You will see the lots once you have accepted the agreement in the portal, "
        f"{customer.member} has confirmed that it will clear for you{deposit}."
    )


def clearing_requested(customer: Party) -> Message:
    return NoticeKind.CLEARING_REQUESTED.message(
        f"{customer} is invited to bid directly. Confirm in the portal that you will clear what it wins."
    )


def deposit_returned(amount: Decimal, currency: str) -> Message:
    return NoticeKind.DEPOSIT_RETURNED.message(
        f"The default is concluded. {money.format_money(amount, currency)} of your deposit is returned."
    )


# Bids


def entry_made(entry: ManualEntry) -> Message:
    return NoticeKind.ENTRY_MADE.message(
        f"{entry.asked_by.name} has entered bids for {entry.party}. "
        "Another manager must check them against what the firm sent."
    )


def entry_approved(entry: ManualEntry, approver: User) -> Message:
    return NoticeKind.ENTRY_APPROVED.message(
        f"{_entered_bids(entry)} were entered by {entry.asked_by.name} and approved by {approver.name}. "
        f"They replace your earlier ones. Check them under receipt {entry.submission_id}."
    )


def entry_refused(entry: ManualEntry, reason: str) -> Message:
    return NoticeKind.ENTRY_REFUSED.message(f"{_entered_bids(entry)} were not entered.", f"Reason: {reason}")


def mistake_reported(party: Party, bid_id: str) -> Message:
    return NoticeKind.MISTAKE_REPORTED.message(
        f"{party} says that bid {bid_id} was a mistake. The result waits for your answer."
    )


def mistake_answered(bid_id: str, outcome: str, reason: str) -> Message:
    """`outcome` is "corrected", "withdrawn" or "refused"."""
    answer = "stands as it was submitted" if outcome == "refused" else f"is {outcome}"
    return NoticeKind.MISTAKE_ANSWERED.message(f"Bid {bid_id} {answer}.", f"Reason: {reason}")


def ruling(decision: Decision, reason: str) -> Message:
    bids = f"your bids for {decision.value}" if decision.value else "all your bids"
    is_breach = decision.kind == Decision.Kind.BREACH
    finding = "found you in breach of the terms" if is_breach else f"invalidated {bids}"
    return NoticeKind.RULING.message(
        f"The clearing house had {finding}, and has undone that."
        if decision.undone_at
        else f"The clearing house has {finding}.",
        f"Reason: {reason}",
    )


# The committee


def advice_requested(topic: CommitteeTopic, question: str) -> Message:
    return NoticeKind.ADVICE_REQUESTED.message(question, topic=TOPIC_LABELS[topic])


# The result


def lots_cleared(auction: Auction, outcomes: Mapping[str, str]) -> Message:
    due = clock.format_time(auction.window[1] + auction.rulebook.notify_winners_within)
    return NoticeKind.LOTS_CLEARED.message(
        "Before any decision of the clearing house:",
        "\n".join(f"Lot {code}: {outcome}" for code, outcome in outcomes.items()),
        f"Winners should hear by {due}.",
    )


def proposal(proposer: User, what: str) -> Message:
    """`what` is "result" or "restatement"."""
    return NoticeKind.PROPOSAL.message(
        f"{proposer.name} has proposed a {what}. Another manager must release it.", what=what
    )


def concluded() -> Message:
    return NoticeKind.CONCLUDED.message("There will be no further auction or charge.")


# Shared phrases


def _entered_bids(entry: ManualEntry) -> str:
    received_at = clock.format_time(entry.received_at)
    return f"The bids that reached the clearing house at {received_at} ({entry.channel})"


def _lot_list(lots: Iterable[Lot]) -> str:
    return ", ".join(f"lot {lot.code}" for lot in lots)


def _shortfall_consequences(party: Party, lots: Sequence[Lot]) -> str:
    rulebook = party.auction.rulebook
    exempt = [lot for lot in lots if not rulebook.miss_counts(juniorization=lot.juniorization)]
    sentences = [
        len(exempt) < len(lots) and non_bidder_warning(party),
        exempt and f"Juniorization is off for {_lot_list(exempt)}, so falling short there does not count.",
    ]
    return " ".join(sentence for sentence in sentences if isinstance(sentence, str))


def non_bidder_warning(party: Party) -> str:
    if Option.MISS_COSTS_ITS_GROUP in party.auction.options:
        return (
            "A firm that falls short on a lot is a non-bidder, even if it wins another: the part of its guaranty fund "
            "contribution and assessment that matches its margin in that liquidity group is used before any bidder's."
        )
    at_stake = "guaranty fund contribution is" if party.is_member else "deposit is"
    later = ", and its assessment is the first to be called" if party.is_member else ""
    return (
        "A firm that falls short on any one lot is a non-bidder for the whole auction, even if it wins another: "
        f"its {at_stake} used before any bidder's{later}."
    )
