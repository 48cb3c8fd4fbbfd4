"""The way from the bid form through the review to the end, which a trader and a manager both take."""

from abc import ABC, abstractmethod
from collections.abc import Iterable, Mapping
from typing import Any
from urllib.parse import urlencode

from django.http import HttpResponse, QueryDict

from auctions import labels
from auctions.bidding.forms.bid_form import BidForm
from auctions.bidding.forms.upload import BidUploadForm, read_uploaded_bids, resend_fields
from auctions.bidding.queries import allowed_accounts, group_bids_by_lot, own_lots
from auctions.bidding.views.bid_curve import curve_response
from auctions.context import AuctionContext
from auctions.models import Party
from auctions.notices import texts
from auctions.pages import render_auction_page
from auctions.rules.case_format import BidData
from auctions.rules.control_totals import bid_totals
from dmsite.conf import limits
from dmsite.errors import Conflict, Refused
from dmsite.web.mappings import form as mapping_form
from dmsite.web.mappings.saved import BIDS, SavedMappings
from dmsite.web.mappings.summary import ReadingSummary
from dmsite.web.pages import http_status
from dmsite.web.uploads import Upload, chosen_decimal_mark
from members.permissions import AuthenticatedRequest

# More would slow the review's page, perhaps in the last minute.
_MOST_ON_REVIEW = 2**20


class BidWizard(ABC):
    """Every step posts to one address, and the button that was pressed says which."""

    templates: str
    """What the names of its form and its review begin with."""

    def __init__(self, request: AuthenticatedRequest, ctx: AuctionContext, party: Party) -> None:
        self.request, self.ctx, self.party = request, ctx, party
        self.lots = own_lots(party)
        self._shown: Mapping[str, object] = {}

    @abstractmethod
    def check(self, sheet: BidForm) -> list[BidData]:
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

    def form_for(self, bids: Iterable[BidData]) -> BidForm:
        return BidForm.of(self.party, self.lots, bids)

    def answer(self) -> HttpResponse:
        data = self.request.POST
        if data.get("step") in ("preview", "curve"):
            return self.preview(data.get("only", ""), picture=data["step"] == "curve")
        sheet = BidForm.posted(self.party, self.lots, data)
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
        for section in BidForm.posted(self.party, lots, self.request.POST).sections():
            if picture:
                return curve_response(section.bids)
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
            form.add_refusal(refusal)
            return self.page("upload", http_status(refusal), form=form, refused=True)
        return self.read(upload, form)

    def read(self, upload: Upload, form: BidUploadForm) -> HttpResponse:
        """On to the review, unless the file needs the mapping step or the user asks for it."""
        data, saved = self.request.POST, SavedMappings(BIDS, self.request.user.firm_id)
        sent = QueryDict(data.get("reopen", "")) if "reopen" in data else data
        mapping, mark = mapping_form.posted_mapping(self.request, saved, data=sent), chosen_decimal_mark(sent)
        reading, bids, errors = read_uploaded_bids(self.party, self.lots, upload, mark, mapping)
        summary = ReadingSummary.of(reading, errors)
        if download := mapping_form.handle_mapping_buttons(self.request, saved, summary):
            return download
        mapping_step, again = (
            mapping_form.MappingForm(summary, mapping, saved, mark or ""),
            resend_fields(upload),
        )
        currencies = {code: own.lot.currency for code, own in self.lots.items()}
        shown: dict[str, Any] = {
            "upload": upload,
            "mapping_step": mapping_step,
            "totals": bid_totals(bids, currencies),
        }
        if errors:
            self.note(Refused(*errors))
            return self.page("upload", 422, form=form, refused=True, carried=again, **shown)
        if any(button in data for button in ("reopen", "save", "delete", "reset")):
            return self.page("upload", form=form, carried=again, **shown)
        # The review's button holds the file, so that it is sent only when that button is pressed.
        reopen = urlencode(again | {"shown": mapping_step.shown, "mark": mark or ""}) if again else ""
        self._shown = shown | {"reopen": reopen if len(reopen) <= _MOST_ON_REVIEW else ""}
        return self.uploaded(self.form_for(bids))

    def uploaded(self, sheet: BidForm) -> HttpResponse:
        return self.advance(sheet)

    def advance(self, sheet: BidForm, *, finishing: bool = False) -> HttpResponse:
        try:
            return (
                self.finish(self.check_final(sheet)) if finishing else self.review(sheet, self.check(sheet))
            )
        except Refused as refusal:
            self.note(refusal)
            return self.refused(sheet, refusal)

    def check_final(self, sheet: BidForm) -> list[BidData]:
        return self.check(sheet)

    def refused(self, sheet: BidForm, refusal: Refused) -> HttpResponse:
        if isinstance(refusal, Conflict) or not (sheet.errors or sheet.invalid_rows):
            sheet.errors[:0] = [error.message for error in refusal.errors if not error.field]
        return self.form(sheet, http_status(refusal), refused=True)

    def form(self, sheet: BidForm, status: int = 200, **context: Any) -> HttpResponse:
        sheet.assign_keys(starters=True)
        return self.page(
            f"{self.templates}_form",
            status,
            sheet=sheet,
            sections=sheet.sections(),
            accounts={name: labels.ACCOUNT_LABELS[name] for name in allowed_accounts(self.party)},
            max_submission_bids=limits.BIDS_IN_SUBMISSION,
            **context,
        )

    def review(self, sheet: BidForm, bids: list[BidData], status: int = 200, **context: Any) -> HttpResponse:
        sheet.assign_keys(starters=False)
        lots = [each for each in group_bids_by_lot(self.party, self.lots, bids) if not each.own.closed]
        return self.page(
            f"{self.templates}_review",
            status,
            sheet=sheet,
            bids=bids,
            lots=lots,
            short=[each for each in lots if each.makes_non_bidder],
            odd=[line for each in lots for line in each.lines if line.warning],
            cost=texts.non_bidder_warning(self.party),
            **self.review_context(bids) | context,
        )

    def page(self, name: str, status: int = 200, **context: Any) -> HttpResponse:
        context = {"bidder": self.party, "address": self.address, **self._shown, **self.context(), **context}
        return render_auction_page(self.request, self.ctx, f"auctions/bidding/{name}.html", status, **context)
