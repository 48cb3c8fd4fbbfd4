"""What a firm has asked for, what it has been asked, and who at the firm has seen the auction."""

from collections.abc import Mapping
from dataclasses import dataclass

from django.db.models import Q, QuerySet

from auctions.bidding.queries import BidLine, OwnLot, bid_lines
from auctions.book import decrypt_bids
from auctions.models import Auction, ExcusalRequest, Lot, Mistake, Party, RequestStatus, Transfer, Undertaking
from dmsite.sheets.writing import CellValue, Table


@dataclass(frozen=True, slots=True)
class ReportedMistake:
    mistake: Mistake
    explanation: str
    original: BidLine
    correction: BidLine | None


def excusable_lots(party: Party) -> QuerySet[Lot]:
    waiting = party.excusal_requests.filter(standing=RequestStatus.PENDING).values("lot")
    return party.auction.lots.filter(code__in=party.requirements).exclude(pk__in=waiting)


def unanswered_excusals(auction: Auction) -> QuerySet[ExcusalRequest]:
    """The requests that keep the book sealed, so that nobody answers one knowing the prices."""
    return ExcusalRequest.objects.filter(
        party__auction=auction, standing=RequestStatus.PENDING, lot__withdrawn_at=None
    ).select_related("party", "lot")


def affiliates_of(party: Party) -> QuerySet[Party]:
    """The only other members that a firm may know to be in the auction."""
    members = party.auction.parties.filter(member=None).exclude(pk=party.pk)
    is_in_group = party.is_member and party.affiliate_group
    return members.filter(affiliate_group=party.affiliate_group) if is_in_group else members.none()


def transfers_of(party: Party) -> QuerySet[Transfer]:
    return Transfer.objects.filter(Q(giver=party) | Q(taker=party)).select_related("giver", "taker")


def why_no_transfer(party: Party) -> str:
    if party.transfers_to_id or party.transferors.exists():
        return "A requirement can be transferred once, and cannot be passed on."
    if party.transfers_offered.filter(standing=RequestStatus.PENDING).exists():
        return "Your last offer is awaiting its answer."
    return "" if affiliates_of(party).exists() else "Your firm has no affiliate in this auction."


def reportable_bids(party: Party, lots: Mapping[str, OwnLot]) -> list[BidLine]:
    if not party.submission:
        return []
    reported = party.submission.mistakes.exclude(standing=RequestStatus.REFUSED)
    taken = {str(number) for number in reported.values_list("bid_number", flat=True)}
    lines = bid_lines(lots, decrypt_bids(party.submission, party.auction))
    return [line for line in lines if line.number not in taken and not lots[line.bid["lot"]].closed]


def reported_mistakes(party: Party, lots: Mapping[str, OwnLot]) -> list[ReportedMistake]:
    reports = []
    for mistake in Mistake.objects.filter(submission__party=party).select_related("submission"):
        content = mistake.decrypt_content(party.auction)
        original = bid_lines(lots, decrypt_bids(mistake.submission, party.auction))[mistake.bid_number - 1]
        meant = content["correction"] and BidLine(original.number, content["correction"], original.currency)
        reports.append(ReportedMistake(mistake, content["explanation"], original, meant))
    return reports


def insider_list(party: Party) -> Table:
    """Who at the firm gave the undertakings, and when each first saw each thing [ICEU 7.7]."""
    viewings = party.viewings.select_related("person")
    people = Q(person__in=viewings.values("person"))
    if party.firm_id:
        people |= Q(person__firm=party.firm_id)
    undertakings = Undertaking.objects.filter(people, default=party.auction.default).select_related("person")
    given = "Accepted the duty of confidentiality, and acknowledged the rules on inside information"
    events = [(each.at, each.person, given) for each in undertakings]
    events += [(each.at, each.person, f"First saw: {each.what}") for each in viewings]
    rows: list[list[CellValue]] = [
        [person.name, person.email, what, at]
        for at, person, what in sorted(events, key=lambda event: event[0])
    ]
    return Table("Insider list", ["Name", "E-mail", "What", "When"], rows)
