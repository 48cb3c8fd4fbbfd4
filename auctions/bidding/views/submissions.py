"""A firm's bids in force, its earlier submissions and their receipts."""

from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from auctions.bidding.queries import accounts_of, in_force, lines_of, own_lots
from auctions.bidding.receipts import receipt_of
from auctions.book import bids_in
from auctions.context import Sight
from auctions.decorators import in_auction
from auctions.files import bid_form, bids_table
from auctions.models import Submission
from auctions.notices import texts
from auctions.pages import auction_page
from auctions.parties.actions.undertakings import note_viewing
from dmsite.web.downloads import file_download, json_download, table_download
from dmsite.web.tables import listing
from members.models import Role
from members.permissions import Request

_WHAT = "The firm's bids"


@in_auction(Role.TRADER, Role.VIEWER)
def submissions(request: Request, sight: Sight) -> HttpResponse:
    party = sight.own
    note_viewing(party, by=request.user, what=_WHAT)
    lots = in_force(party, own_lots(party))
    history = party.submissions.select_related("by", "manual_entry").defer("sealed", "manual_entry__sealed")
    return auction_page(
        request,
        sight,
        "auctions/bidding/submissions.html",
        lots=lots,
        short=[each for each in lots if each.costs_its_place],
        cost=texts.cost_of_falling_short(party),
        history=listing(
            request, history.reverse(), search=["by__name"], sorts=["received_at", "bid_count"], size=25
        ),
        reloads=True,
    )


@in_auction(Role.TRADER, Role.VIEWER)
def receipt(request: Request, sight: Sight, submission_id: UUID) -> HttpResponse:
    party, submission = sight.own, _own_submission(sight, submission_id)
    lots, is_in_force = own_lots(party), submission.pk == party.submission_id
    standing = in_force(party, lots) if is_in_force else []
    return auction_page(
        request,
        sight,
        "auctions/bidding/receipt.html",
        submission=submission,
        is_in_force=is_in_force,
        lines=lines_of(lots, bids_in(submission, sight.auction)),
        lots=standing,
        short=[each for each in standing if each.costs_its_place],
        cost=texts.cost_of_falling_short(party),
        reloads=True,
    )


@in_auction(Role.TRADER, Role.VIEWER)
def receipt_file(request: Request, sight: Sight, submission_id: UUID) -> HttpResponse:
    submission = _own_submission(sight, submission_id)
    return json_download(receipt_of(submission, sight.auction), f"Receipt {submission.pk}")


@in_auction(Role.TRADER, Role.VIEWER)
def bids_file(request: Request, sight: Sight, extension: str) -> HttpResponse:
    note_viewing(sight.own, by=request.user, what=_WHAT)
    return table_download(bids_table(bids_in(sight.own.submission, sight.auction)), extension)


@in_auction(Role.TRADER, Role.VIEWER)
def excel_form(request: Request, sight: Sight) -> HttpResponse:
    party, auction = sight.own, sight.auction
    note_viewing(party, by=request.user, what="The Excel bid form")
    lots = {code: own for code, own in own_lots(party).items() if not own.closed}
    title = f"{'Drill: ' if auction.default.is_drill else ''}{auction}"
    workbook = bid_form(
        title=title,
        firm=party.name,
        lots=[own.terms | {"requirement": own.requirement} for own in lots.values()],
        bids=[bid for bid in bids_in(party.submission, auction) if bid["lot"] in lots],
        accounts=accounts_of(party),
        all_or_nothing=auction.rulebook.all_or_nothing,
    )
    return file_download(workbook, f"Bid form, {title}", "xlsx")


def _own_submission(sight: Sight, submission_id: UUID) -> Submission:
    submission = get_object_or_404(
        sight.own.submissions.select_related("by", "manual_entry"), pk=submission_id
    )
    note_viewing(sight.own, by=sight.user, what=_WHAT)
    return submission
