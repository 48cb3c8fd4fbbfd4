"""A firm's bids in force, its earlier submissions and their receipts."""

from uuid import UUID

from django.http import HttpResponse
from django.shortcuts import get_object_or_404

from auctions.bidding.queries import allowed_accounts, bid_lines, bids_in_force, own_lots
from auctions.bidding.receipts import full_receipt
from auctions.book import decrypt_bids
from auctions.context import AuctionContext
from auctions.decorators import auction_view
from auctions.files import bid_form, bids_table
from auctions.models import Submission
from auctions.notices import texts
from auctions.pages import render_auction_page
from auctions.parties.actions.undertakings import record_viewing
from dmsite.web.downloads import file_download, json_download, table_download
from dmsite.web.tables import paginate
from members.models import Role
from members.permissions import AuthenticatedRequest

_VIEWING_LABEL = "The firm's bids"


@auction_view(Role.TRADER, Role.VIEWER)
def submissions(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    party = ctx.own_party
    record_viewing(party, by=request.user, what=_VIEWING_LABEL)
    lots = bids_in_force(party, own_lots(party))
    history = party.submissions.select_related("by", "manual_entry").defer("sealed", "manual_entry__sealed")
    return render_auction_page(
        request,
        ctx,
        "auctions/bidding/submissions.html",
        lots=lots,
        short=[each for each in lots if each.makes_non_bidder],
        cost=texts.non_bidder_warning(party),
        history=paginate(
            request, history.reverse(), search=["by__name"], sorts=["received_at", "bid_count"], size=25
        ),
        reloads=True,
    )


@auction_view(Role.TRADER, Role.VIEWER)
def receipt(request: AuthenticatedRequest, ctx: AuctionContext, submission_id: UUID) -> HttpResponse:
    party, submission = ctx.own_party, _own_submission(ctx, submission_id)
    lots, is_in_force = own_lots(party), submission.pk == party.submission_id
    standing = bids_in_force(party, lots) if is_in_force else []
    return render_auction_page(
        request,
        ctx,
        "auctions/bidding/receipt.html",
        submission=submission,
        is_in_force=is_in_force,
        lines=bid_lines(lots, decrypt_bids(submission, ctx.auction)),
        lots=standing,
        short=[each for each in standing if each.makes_non_bidder],
        cost=texts.non_bidder_warning(party),
        reloads=True,
    )


@auction_view(Role.TRADER, Role.VIEWER)
def receipt_file(request: AuthenticatedRequest, ctx: AuctionContext, submission_id: UUID) -> HttpResponse:
    submission = _own_submission(ctx, submission_id)
    return json_download(full_receipt(submission, ctx.auction), f"Receipt {submission.pk}")


@auction_view(Role.TRADER, Role.VIEWER)
def bids_file(request: AuthenticatedRequest, ctx: AuctionContext, extension: str) -> HttpResponse:
    record_viewing(ctx.own_party, by=request.user, what=_VIEWING_LABEL)
    return table_download(bids_table(decrypt_bids(ctx.own_party.submission, ctx.auction)), extension)


@auction_view(Role.TRADER, Role.VIEWER)
def excel_form(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    party, auction = ctx.own_party, ctx.auction
    record_viewing(party, by=request.user, what="The Excel bid form")
    lots = {code: own for code, own in own_lots(party).items() if not own.closed}
    title = f"{'Drill: ' if auction.default.is_drill else ''}{auction}"
    workbook = bid_form(
        title=title,
        firm=party.name,
        lots=[own.terms | {"requirement": own.requirement} for own in lots.values()],
        bids=[bid for bid in decrypt_bids(party.submission, auction) if bid["lot"] in lots],
        accounts=allowed_accounts(party),
        all_or_nothing=auction.rulebook.all_or_nothing,
    )
    return file_download(workbook, f"Bid form, {title}", "xlsx")


def _own_submission(ctx: AuctionContext, submission_id: UUID) -> Submission:
    submission = get_object_or_404(
        ctx.own_party.submissions.select_related("by", "manual_entry"), pk=submission_id
    )
    record_viewing(ctx.own_party, by=ctx.user, what=_VIEWING_LABEL)
    return submission
