"""The way from the bid form through the review to the end, which a trader and a manager both take."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import Any
from urllib.parse import urlencode

from django.http import HttpResponse, QueryDict

from auctions import labels
from auctions.bidding.forms.bid_form import BidSheet
from auctions.bidding.forms.upload import BidUploadForm, carried, read_for
from auctions.bidding.queries import accounts_of, by_lot, own_lots
from auctions.bidding.views.bid_curve import curve_response
from auctions.context import Sight
from auctions.models import Party
from auctions.notices import texts
from auctions.pages import auction_page
from auctions.rules.case_format import BidData
from auctions.rules.control_totals import bid_totals
from dmsite.conf import limits
from dmsite.errors import Conflict, Refused
from dmsite.web.mappings import form as mapping_form
from dmsite.web.mappings.saved import BIDS, SavedMappings
from dmsite.web.mappings.summary import Summary
from dmsite.web.pages import status_of
from dmsite.web.uploads import Upload, chosen_mark
from members.permissions import Request

# More would slow the review's page, perhaps in the last minute.
_MOST_ON_REVIEW = 2**20


class BidSteps(ABC):
    """Every step posts to one address, and the button that was pressed says which."""

    templates: str
    """What the names of its form and its review begin with."""

    def __init__(self, request: Request, sight: Sight, party: Party) -> None:
        self.request, self.sight, self.party = request, sight, party
        self.lots = own_lots(party)
        self._shown: Mapping[str, object] = {}

    @abstractmethod
    def check(self, sheet: BidSheet) -> list[BidData]:
        """Refuse whatever the last step would."""

    @abstractmethod
    def finish(self, bids: list[BidData]) -> HttpResponse: ...

    @abstractmethod
    def context(self) -> dict[str, Any]: ...

    @property
    @abstractmethod
    def address(self) -> str: ...

    @abstractmethod
    def note(self, refusal: Refused) -> None: ...

    @abstractmethod
    def require_open(self) -> None: ...

    def review_context(self, bids: list[BidData]) -> dict[str, Any]:
        return {}

    def sheet_of(self, bids: Iterable[BidData]) -> BidSheet:
        return BidSheet.of(self.party, self.lots, bids)

    def answer(self) -> HttpResponse:
        data = self.request.POST
        if data.get("step") in ("outlook", "curve"):
            return self.preview(data.get("only", ""), picture=data["step"] == "curve")
        sheet = BidSheet.posted(self.party, self.lots, data)
        if "add" in data:
            sheet.add(data.get("add", ""))
        elif "remove" in data:
            sheet.remove(data.get("remove", ""))
        elif data.get("step") != "edit":
            return self.advance(sheet, finishing=data.get("step") == "submit")
        return self.form(sheet)

    def preview(self, code: str, *, picture: bool) -> HttpResponse:
        """One lot's figures, or its curve, for what has been typed so far. It replaces no field."""
        lots = {code: self.lots[code]} if code in self.lots else {}
        for section in BidSheet.posted(self.party, lots, self.request.POST).sections():
            if picture:
                return curve_response(self.sight, section.bids)
            return self.page("parts/preview", section=section)
        return HttpResponse(status=204)

    def upload(self) -> HttpResponse:
        form = BidUploadForm(self.request)
        if not form.is_valid():
            return self.page("upload", 422 if form.is_bound else 200, form=form)
        upload = form.cleaned_data["upload"]
        try:
            self.require_open()
        except Refused as refusal:
            self.note(refusal)
            form.show(refusal)
            return self.page("upload", status_of(refusal), form=form, refused=True)
        return self.read(upload, form)

    def read(self, upload: Upload, form: BidUploadForm) -> HttpResponse:
        """On to the review, unless the file needs the mapping step or the user asks for it."""
        data, saved = self.request.POST, SavedMappings(BIDS, self.request.user.firm_id)
        sent = QueryDict(data.get("reopen", "")) if "reopen" in data else data
        mapping, mark = mapping_form.posted_mapping(self.request, saved, data=sent), chosen_mark(sent)
        reading, bids, faults = read_for(self.party, self.lots, upload, mark, mapping)
        summary = Summary.of(reading, faults)
        if download := mapping_form.keep(self.request, saved, summary):
            return download
        mapping_step, again = mapping_form.MappingStep(summary, mapping, saved, mark or ""), carried(upload)
        currencies = {code: own.lot.currency for code, own in self.lots.items()}
        shown: dict[str, Any] = {
            "upload": upload,
            "mapping_step": mapping_step,
            "totals": bid_totals(bids, currencies),
        }
        if faults:
            self.note(Refused(*faults))
            return self.page("upload", 422, form=form, refused=True, carried=again, **shown)
        if any(button in data for button in ("reopen", "save", "delete", "reset")):
            return self.page("upload", form=form, carried=again, **shown)
        # The review's button holds the file, so that it is sent only when that button is pressed.
        reopen = urlencode(again | {"shown": mapping_step.shown, "mark": mark or ""}) if again else ""
        self._shown = shown | {"reopen": reopen if len(reopen) <= _MOST_ON_REVIEW else ""}
        return self.uploaded(self.sheet_of(bids))

    def uploaded(self, sheet: BidSheet) -> HttpResponse:
        return self.advance(sheet)

    def advance(self, sheet: BidSheet, *, finishing: bool = False) -> HttpResponse:
        try:
            return self.finish(self.check_last(sheet)) if finishing else self.review(sheet, self.check(sheet))
        except Refused as refusal:
            self.note(refusal)
            return self.refused(sheet, refusal)

    def check_last(self, sheet: BidSheet) -> list[BidData]:
        return self.check(sheet)

    def refused(self, sheet: BidSheet, refusal: Refused) -> HttpResponse:
        if isinstance(refusal, Conflict) or not (sheet.faults or sheet.faulty_rows):
            sheet.faults[:0] = [fault.message for fault in refusal.faults if not fault.field]
        return self.form(sheet, status_of(refusal), refused=True)

    def form(self, sheet: BidSheet, status: int = 200, **context: Any) -> HttpResponse:
        sheet.lay_out(starters=True)
        return self.page(
            f"{self.templates}_form",
            status,
            sheet=sheet,
            sections=sheet.sections(),
            accounts={name: labels.ACCOUNTS[name] for name in accounts_of(self.party)},
            most_bids=limits.BIDS_IN_SUBMISSION,
            **context,
        )

    def review(self, sheet: BidSheet, bids: list[BidData], status: int = 200, **context: Any) -> HttpResponse:
        sheet.lay_out(starters=False)
        lots = [each for each in by_lot(self.party, self.lots, bids) if not each.own.closed]
        return self.page(
            f"{self.templates}_review",
            status,
            sheet=sheet,
            bids=bids,
            lots=lots,
            short=[each for each in lots if each.costs_its_place],
            odd=[line for each in lots for line in each.lines if line.oddity],
            cost=texts.cost_of_falling_short(self.party),
            **self.review_context(bids) | context,
        )

    def page(self, name: str, status: int = 200, **context: Any) -> HttpResponse:
        context = {"bidder": self.party, "address": self.address, **self._shown, **self.context(), **context}
        return auction_page(self.request, self.sight, f"auctions/portal/{name}.html", status, **context)
