"""A manager enters bids that reached the clearing house by other means, and a second manager answers."""

from functools import partial
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from auctions import preconditions
from auctions.bidding.actions import manual_entries
from auctions.bidding.forms.bid_form import BidForm
from auctions.bidding.forms.manual_entries import ArrivalForm, EntryAnswerForm
from auctions.bidding.queries import bid_lines, own_lots
from auctions.bidding.views.wizard import BidWizard
from auctions.context import AuctionContext
from auctions.decorators import auction_view
from auctions.models import ManualEntry
from auctions.pages import auction_action_page
from auctions.preconditions import check_precondition
from auctions.rules.case_format import BidData
from dmsite.errors import Refused, require
from dmsite.web.pages import post_data
from members.models import Role
from members.permissions import AuthenticatedRequest


class ManualEntryWizard(BidWizard):
    """It never opens the firm's own submissions, which stay sealed."""

    templates = "entry"

    def __init__(self, request: AuthenticatedRequest, ctx: AuctionContext, party_id: int) -> None:
        party = get_object_or_404(ctx.auction.parties, pk=party_id, is_admitted=True)
        super().__init__(request, ctx, party)
        self.arrival = ArrivalForm()
        self.arrival.initial = {name: request.POST.get(name) for name in self.arrival.fields}

    @property
    def address(self) -> str:
        return reverse("enter_for_firm", args=[self.party.auction_id, self.party.pk])

    def require_open(self) -> None:
        check_precondition(preconditions.enter_for_firm, self.party.auction, self.ctx.now)

    def note(self, refusal: Refused) -> None:
        """A manager's slip is no refusal of the firm's, so it goes on no record."""

    def check(self, sheet: BidForm) -> list[BidData]:
        self.require_open()
        self.arrival = ArrivalForm(self.request.POST)
        is_dated = self.arrival.is_valid()
        bids = sheet.checked()
        require(is_dated, "Say when and how the bids came.")
        manual_entries.require_enterable(self.party, self.arrival.cleaned_data["received_at"], self.ctx.now)
        return bids

    def refused(self, sheet: BidForm, refusal: Refused) -> HttpResponse:
        if beside := [error for error in refusal.errors if error.field in self.arrival.fields]:
            self.arrival.add_refusal(Refused(*beside))
        return super().refused(sheet, refusal)

    def uploaded(self, sheet: BidForm) -> HttpResponse:
        return self.form(sheet)

    def finish(self, bids: list[BidData]) -> HttpResponse:
        manual_entries.enter_for_firm(self.party, bids, by=self.request.user, **self.arrival.cleaned_data)
        messages.success(self.request, f"The bids for {self.party} count once another manager approves them.")
        return redirect("party", self.party.auction_id, self.party.pk)

    def context(self) -> dict[str, Any]:
        return {
            "arrival": self.arrival,
            "last_at": self.party.submission and self.party.submission.received_at,
        }

    def unavailable_page(self) -> HttpResponse | None:
        closed = self.ctx.unavailable_reason(preconditions.enter_for_firm)
        return self.page("closed", closed=closed, reloads=True) if closed else None


@auction_view(Role.MANAGER)
def enter_for_firm(request: AuthenticatedRequest, ctx: AuctionContext, party_id: int) -> HttpResponse:
    steps = ManualEntryWizard(request, ctx, party_id)
    return (
        steps.answer()
        if request.method == "POST"
        else steps.unavailable_page() or steps.form(steps.form_for([]))
    )


@auction_view(Role.MANAGER)
def upload_for_firm(request: AuthenticatedRequest, ctx: AuctionContext, party_id: int) -> HttpResponse:
    steps = ManualEntryWizard(request, ctx, party_id)
    return steps.upload() if request.method == "POST" else steps.unavailable_page() or steps.upload()


@auction_view(Role.MANAGER)
def manual_entry(request: AuthenticatedRequest, ctx: AuctionContext, entry_id: UUID) -> HttpResponse:
    entry = get_object_or_404(ManualEntry, pk=entry_id, party__auction=ctx.auction)
    closed = (
        ctx.unavailable_reason(preconditions.enter_for_firm)
        if entry.is_pending
        else "That has already been answered."
    )
    lines = []
    if not closed:
        manual_entries.audit_entry_viewed(entry, by=request.user)
        lines = bid_lines(own_lots(entry.party), entry.decrypt_content(ctx.auction)["bids"])
    return auction_action_page(
        request,
        ctx,
        EntryAnswerForm(post_data(request), may_approve=request.user != entry.asked_by),
        partial(manual_entries.answer_entry, entry, by=request.user),
        precondition=preconditions.enter_for_firm,
        closed=closed,
        template="auctions/bidding/entry_answer.html",
        back=reverse("party", args=[ctx.auction.pk, entry.party_id]),
        entry=entry,
        lines=lines,
        title=f"Bids entered for {entry.party}",
        submit="Send the answer",
        done="The answer is on record, and the firm has been told.",
    )
