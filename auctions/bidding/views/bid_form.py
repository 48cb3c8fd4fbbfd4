"""A trader enters, reviews and submits the firm's bids."""

from typing import Any
from uuid import uuid4

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.urls import reverse
from django.views.decorators.http import require_safe

from auctions import preconditions
from auctions.bidding.actions import submissions
from auctions.bidding.forms.bid_form import BidForm
from auctions.bidding.queries import bid_lines, lines_missing_from, own_lots
from auctions.bidding.rate_limit import count_submission
from auctions.bidding.views.wizard import BidWizard
from auctions.book import decrypt_bids
from auctions.context import AuctionContext
from auctions.decorators import auction_view
from auctions.locks import reload_party
from auctions.parties.actions.undertakings import record_viewing
from auctions.rules.case_format import BidData
from dmsite.errors import Refused, require
from dmsite.gateway.arrivals import arrival_of
from dmsite.web.error_views import too_many_requests
from dmsite.web.rate_limits import OverLimit
from members.models import Role
from members.permissions import AuthenticatedRequest


class TraderBidWizard(BidWizard):
    templates = "bid"

    def __init__(self, request: AuthenticatedRequest, ctx: AuctionContext) -> None:
        super().__init__(request, ctx, ctx.own_party)
        record_viewing(self.party, by=request.user, what="The bid form")
        self.arrival = arrival_of(request)
        self.use_current_version()
        if request.method == "POST":
            # What the page was showing. One that does not say has seen nothing.
            version = request.POST.get("version", "")[:9]
            self.replaces = request.POST.get("replaces", "")
            self.version = int(version) if version.isdecimal() else 0
        self._is_audited = False

    def use_current_version(self) -> None:
        self.replaces, self.version = submissions.receipt_in_force(self.party), self.party.auction.version

    @property
    def in_force(self) -> list[BidData]:
        return decrypt_bids(self.party.submission, self.party.auction)

    @property
    def address(self) -> str:
        return reverse("bid_form", args=[self.party.auction_id])

    def require_open(self) -> None:
        submissions.require_open(self.party, self.arrival.at)

    def note(self, refusal: Refused) -> None:
        if not self._is_audited:
            submissions.audit_refusal(self.party, refusal, by=self.request.user, arrived_at=self.arrival.at)

    def check(self, sheet: BidForm) -> list[BidData]:
        self.require_open()
        bids = self._bids_on(sheet)
        lots = [own.lot for own in self.lots.values()]
        submissions.require_current(self.party, lots, replaces=self.replaces, version=self.version)
        return bids

    def check_final(self, sheet: BidForm) -> list[BidData]:
        """The action judges the time and the order, so that a second click finds the first one's receipt."""
        try:
            return self._bids_on(sheet)
        except Refused:
            self.require_open()
            raise

    def _bids_on(self, sheet: BidForm) -> list[BidData]:
        bids = sheet.checked()
        require(bids or self.party.submission_id, "There is no bid on the form. Enter a size and its cash.")
        return bids

    def finish(self, bids: list[BidData]) -> HttpResponse:
        self._is_audited = True  # The action notes its own refusals.
        submission = submissions.submit(
            self.party,
            bids,
            by=self.request.user,
            idempotency_key=self.request.POST.get("key", "").replace("\0", ""),
            replaces=self.replaces,
            version=self.version,
            arrival=self.arrival,
        )
        return redirect("receipt", self.party.auction_id, submission.pk)

    def refused(self, sheet: BidForm, refusal: Refused) -> HttpResponse:
        arrived = submissions.arrival_text(self.arrival.at)
        if self.request.POST.get("step") == "submit" and arrived not in str(refusal):
            messages.warning(self.request, f"{arrived} It was not accepted.")
        if not isinstance(refusal, submissions.StaleSubmission):
            return super().refused(sheet, refusal)
        reload_party(self.party, self.party.auction)
        self.lots = own_lots(self.party)
        overtaken = self.replaces != submissions.receipt_in_force(self.party)
        changed = [own.lot for own in self.lots.values() if own.lot.changed_in_version > self.version]
        # This page shows what has changed, so to go on from it is deliberate.
        self.use_current_version()
        return self.review(sheet, sheet.checked(), 409, overtaken=overtaken, changed=changed)

    def context(self) -> dict[str, Any]:
        return {"replaces": self.replaces, "version": self.version, "earlier": self.party.submission}

    def review_context(self, bids: list[BidData]) -> dict[str, Any]:
        in_force = self.in_force
        lines = bid_lines(self.lots, in_force)
        return {
            "key": uuid4(),
            "earlier_lines": lines,
            "dropped": lines_missing_from(lines, bids),
            "new": {line.number for line in lines_missing_from(bid_lines(self.lots, bids), in_force)}
            if lines
            else (),
            "confirms": {bid["lot"] for bid in in_force if self.lots[bid["lot"]].is_stale},
        }

    def unavailable_page(self, reason: str = "") -> HttpResponse | None:
        closed = self.ctx.unavailable_reason(preconditions.bid) or reason
        return self.page("closed", closed=closed, reloads=True) if closed else None


@auction_view(Role.TRADER)
def bid_form(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    if request.POST.get("step") == "submit":
        try:
            count_submission(ctx.own_party)
        except OverLimit as over:
            return too_many_requests(request, str(over), over.wait)
    steps = TraderBidWizard(request, ctx)
    if request.method == "POST":
        return steps.answer()
    return steps.unavailable_page() or steps.form(steps.form_for(steps.in_force))


@auction_view(Role.TRADER)
def upload_bids(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    steps = TraderBidWizard(request, ctx)
    return steps.upload() if request.method == "POST" else steps.unavailable_page() or steps.upload()


@auction_view(Role.TRADER)
@require_safe
def withdraw_bids(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    steps = TraderBidWizard(request, ctx)
    nothing = "" if steps.in_force else "Your firm has no bids in force."
    return steps.unavailable_page(nothing) or steps.advance(steps.form_for([]))


@auction_view(Role.TRADER)
@require_safe
def confirm_bids(request: AuthenticatedRequest, ctx: AuctionContext) -> HttpResponse:
    """To submit the bids in force again confirms them for a lot whose contracts have changed."""
    steps = TraderBidWizard(request, ctx)
    lots = [steps.lots[bid["lot"]] for bid in steps.in_force]
    nothing = "" if any(own.is_stale and not own.closed for own in lots) else "No bid needs confirming."
    return steps.unavailable_page(nothing) or steps.advance(steps.form_for(steps.in_force))
