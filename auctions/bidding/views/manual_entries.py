"""A manager enters bids that reached the house by other means, and a second manager answers."""

from functools import partial
from typing import Any
from uuid import UUID

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect
from django.urls import reverse

from auctions import preconditions
from auctions.bidding.actions import manual_entries
from auctions.bidding.forms.bid_form import BidSheet
from auctions.bidding.forms.manual_entries import ArrivalForm, EntryAnswerForm
from auctions.bidding.queries import lines_of, own_lots
from auctions.bidding.views.wizard import BidSteps
from auctions.context import Sight
from auctions.decorators import in_auction
from auctions.models import ManualEntry
from auctions.pages import auction_action
from auctions.preconditions import pass_gate
from auctions.rules.case_format import BidData
from dmsite.errors import Refused, require
from dmsite.web.pages import posted
from members.models import Role
from members.permissions import Request


class EntryForFirm(BidSteps):
    """It never opens the firm's own submissions, which stay sealed."""

    templates = "entry"

    def __init__(self, request: Request, sight: Sight, party_id: int) -> None:
        party = get_object_or_404(sight.auction.parties, pk=party_id, is_admitted=True)
        super().__init__(request, sight, party)
        self.arrival = ArrivalForm()
        self.arrival.initial = {name: request.POST.get(name) for name in self.arrival.fields}

    @property
    def address(self) -> str:
        return reverse("enter_for_firm", args=[self.party.auction_id, self.party.pk])

    def require_open(self) -> None:
        pass_gate(preconditions.enter_for_firm, self.party.auction, self.sight.now)

    def note(self, refusal: Refused) -> None:
        """A manager's slip is no refusal of the firm's, so it goes on no record."""

    def check(self, sheet: BidSheet) -> list[BidData]:
        self.require_open()
        self.arrival = ArrivalForm(self.request.POST)
        is_dated = self.arrival.is_valid()
        bids = sheet.checked()
        require(is_dated, "Say when and how the bids came.")
        manual_entries.require_enterable(self.party, self.arrival.cleaned_data["received_at"], self.sight.now)
        return bids

    def refused(self, sheet: BidSheet, refusal: Refused) -> HttpResponse:
        if beside := [fault for fault in refusal.faults if fault.field in self.arrival.fields]:
            self.arrival.show(Refused(*beside))
        return super().refused(sheet, refusal)

    def uploaded(self, sheet: BidSheet) -> HttpResponse:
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

    def not_on_offer(self) -> HttpResponse | None:
        closed = self.sight.why_not(preconditions.enter_for_firm)
        return self.page("closed", closed=closed, reloads=True) if closed else None


@in_auction(Role.MANAGER)
def enter_for_firm(request: Request, sight: Sight, party_id: int) -> HttpResponse:
    steps = EntryForFirm(request, sight, party_id)
    return (
        steps.answer() if request.method == "POST" else steps.not_on_offer() or steps.form(steps.sheet_of([]))
    )


@in_auction(Role.MANAGER)
def upload_for_firm(request: Request, sight: Sight, party_id: int) -> HttpResponse:
    steps = EntryForFirm(request, sight, party_id)
    return steps.upload() if request.method == "POST" else steps.not_on_offer() or steps.upload()


@in_auction(Role.MANAGER)
def manual_entry(request: Request, sight: Sight, entry_id: UUID) -> HttpResponse:
    entry = get_object_or_404(ManualEntry, pk=entry_id, party__auction=sight.auction)
    closed = (
        sight.why_not(preconditions.enter_for_firm) if entry.is_pending else "That has already been answered."
    )
    lines = []
    if not closed:
        manual_entries.note_entry_seen(entry, by=request.user)
        lines = lines_of(own_lots(entry.party), entry.content(sight.auction)["bids"])
    return auction_action(
        request,
        sight,
        EntryAnswerForm(posted(request), may_approve=request.user != entry.asked_by),
        partial(manual_entries.answer_entry, entry, by=request.user),
        gate=preconditions.enter_for_firm,
        closed=closed,
        template="auctions/bidding/entry_answer.html",
        back=reverse("party", args=[sight.auction.pk, entry.party_id]),
        entry=entry,
        lines=lines,
        title=f"Bids entered for {entry.party}",
        submit="Send the answer",
        done="The answer is on record, and the firm has been told.",
    )
