"""Each released result: that it is the one that was logged, and that it follows from the receipted bids."""

from collections.abc import Mapping
from fractions import Fraction

from auctions.models import Auction, AuctionState, Lot
from auctions.rules.allocation import allocate_compactly, pooled_shares
from auctions.rules.bid_accounts import booked_account
from auctions.rules.case_format import CaseBid
from auctions.rules.field_reader import printable
from auctions.rules.wording import ALLOCATION_PLACES
from dmsite import money
from dmsite.models import AuditEntry
from dmsite.records import audit, canonical
from waterfall.cases import Statement, decrypt_statement
from waterfall.models import Result
from waterfall.results.queries.contracts import load_compact_awards
from waterfall.rules import exact_shares, replay
from waterfall.rules.differences import differing_figures
from waterfall.rules.result_format import LotResult
from waterfall.verification.errors import check, entry_details, guard_unreadable
from waterfall.verification.submissions import receipted_bids

RELEASE_ACTIONS = ("result.released", "result.restated")
_UNSOLD = ""


def check_results_exist(head: audit.AuditHead) -> int:
    """Returns how many released results there are."""
    stored = dict(Result.objects.values_list("log_number", "auction"))
    for number, auction in stored.items():
        check(
            number <= head.number,
            f"The audit log ends at entry {head.number}, but the result of auction {auction} names entry {number}. "
            "Its end is cut off.",
        )
    for entry in AuditEntry.objects.filter(action__in=RELEASE_ACTIONS):
        check(
            entry.number in stored,
            f"Entry {entry.number} of the audit log releases a result that is missing.",
        )
    return len(stored)


def check_results(auction: Auction) -> None:
    rows = list(auction.results.select_related("proposal").defer("proposal__sealed"))
    check(
        bool(rows) == (auction.state == AuctionState.RELEASED),
        f"Auction {auction.pk} and the audit log disagree on whether it has been released.",
    )
    for row in rows:
        name = f"Result {row.version} of auction {auction.pk}"
        with guard_unreadable(name):
            statement = decrypt_statement(row)
            _check_against_log(statement, name)
            _check_bids(statement, name)
            for figure in differing_figures(replay(statement.case), statement.result):
                check(False, f"{name} does not follow from its case: {figure} differs.")
            if row is rows[0]:
                _check_awards(statement)


def _check_against_log(statement: Statement, name: str) -> None:
    row, proposal = statement.row, statement.row.proposal
    digests = {"case": canonical.digest(statement.case), "result": canonical.digest(statement.result)}
    entry = AuditEntry.objects.filter(number=row.log_number, subject=audit.subject_key(row.auction)).first()
    expected = digests | {"version": row.version, "proposal": str(proposal.pk)}
    check(
        entry
        and expected.items() <= entry_details(entry).items()
        and digests == {"case": row.case_digest, "result": row.result_digest},
        f"{name} is not the one that entry {row.log_number} of the audit log released.",
    )
    check(
        proposal.case_digest == row.case_digest
        and proposal.answered_by_id not in (None, proposal.asked_by_id),
        f"{name} is not what one manager proposed and another released.",
    )


def _check_bids(statement: Statement, name: str) -> None:
    cleared = {
        bid["id"]: {field: value for field, value in bid.items() if field not in ("id", "ruling")}
        for bid in statement.case["bids"]
    }
    receipted = receipted_bids(statement.row.auction)
    for bid_id in sorted(cleared.keys() | receipted.keys()):
        if check(bid_id in cleared, f"{name} leaves out bid {printable(bid_id)}, which has a receipt."):
            check(
                cleared[bid_id] == receipted.get(bid_id),
                f"{name} has a bid {printable(bid_id)} that no receipt covers.",
            )


def _check_awards(statement: Statement) -> None:
    shares, bids = exact_shares(statement.case), {bid["id"]: bid for bid in statement.case["bids"]}
    for lot in statement.row.auction.lots.all():
        _check_lot_awards(lot, shares.get(lot.code, {}), bids, statement.result["lots"][lot.code])


def _check_lot_awards(
    lot: Lot, shares: Mapping[str, Fraction], bids: Mapping[str, CaseBid], outcome: LotResult
) -> None:
    name = f"The awards on lot {printable(lot.code)} of auction {lot.auction_id}"
    awards = load_compact_awards(lot.awards.select_related("bidder"))
    awarded = sorted(bid_id for award in awards for bid_id in award.bid_ids)
    if not check(awarded == sorted(shares), f"{name} are not those of the winning bids."):
        return
    pooled = pooled_shares(shares, {award.bid_ids[0]: award.bid_ids for award in awards}, rest=_UNSOLD)
    parts = allocate_compactly(lot.positions.values_list("quantity", flat=True), pooled)
    for award in awards:
        first, bidder = award.bid_ids[0], award.bidder
        check(
            {bids[each]["bidder"] for each in award.bid_ids} == {bidder.code}
            # An earlier release of the product booked a bid that named a customer as it was marked.
            and all(
                award.account in (bids[each]["account"], booked_account(bids[each])) for each in award.bid_ids
            )
            and award.booked_to_id == (bidder.member_id or bidder.pk),
            f"{name} give the contracts of bid {printable(first)} to another account.",
        )
        payment = money.total(outcome["payments"].get(each, "0") for each in award.bid_ids)
        check(award.payment == payment, f"{name} do not add up to the result's payments.")
        check(
            award.quantities == parts[first]
            and award.share == money.pro_rata(100, pooled[first], 1, ALLOCATION_PLACES),
            f"{name} do not share out its contracts as the result does.",
        )
