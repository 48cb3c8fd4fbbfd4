"""Bids from a file or from pasted cells. Like typed ones, they are held nowhere but in the page."""

import base64
from collections.abc import Mapping

from django.http import HttpRequest, QueryDict

from auctions.bidding.queries import OwnLot, validate_bids
from auctions.bids import error_location
from auctions.files import read_bids
from auctions.models import Party
from auctions.rules.case_format import BidData
from dmsite.conf import limits
from dmsite.errors import FieldError, Refused
from dmsite.numbers import DecimalMark
from dmsite.sheets.mapping import Mapping as FileMapping
from dmsite.sheets.reading import Reading
from dmsite.web.uploads import Upload, UploadForm

_MAX_RESEND_BYTES = limits.BODY_BYTES // 2


class BidUploadForm(UploadForm):
    """It also takes back a file that the page carried through the mapping step."""

    def __init__(self, request: HttpRequest) -> None:
        super().__init__(request)
        if "reopen" in request.POST:
            self.data = QueryDict(request.POST.get("reopen", ""))
        self.fields[
            "file"
        ].help_text = "The Excel bid form, or any table with a lot, a size, and cash or a price."

    def clean(self) -> dict[str, Upload] | None:
        if not self.data.get("carried"):
            return super().clean()
        try:
            content = base64.urlsafe_b64decode(self.data["carried"])
        except ValueError:
            return super().clean()
        return {"upload": Upload(self.data.get("name", "the file"), content)}


def resend_fields(upload: Upload) -> dict[str, str]:
    """The hidden fields that send this upload again."""
    if len(upload.content) > _MAX_RESEND_BYTES:
        return {}
    if isinstance(upload.content, str):
        return {"pasted": upload.content}
    return {"name": upload.name, "carried": base64.urlsafe_b64encode(upload.content).decode()}


def read_uploaded_bids(
    party: Party, lots: Mapping[str, OwnLot], upload: Upload, mark: DecimalMark | None, mapping: FileMapping
) -> tuple[Reading, list[BidData], list[FieldError]]:
    """How it was read, its bids as they would be stored, and every error, the rules' included."""
    currencies = {code: own.lot.currency for code, own in lots.items()}
    reading = read_bids(upload.content, decimal_mark=mark, currencies=currencies, mapping=mapping)
    if not (reading.rows or reading.errors):
        return (
            reading,
            [],
            [FieldError("It holds no bids. To withdraw all your bids, use the page of your bids.")],
        )
    try:
        return reading, validate_bids(party, reading.rows), reading.errors
    except Refused as refusal:
        return reading, [], [*reading.errors, *(_locate_in_file(error, reading) for error in refusal.errors)]


def _locate_in_file(error: FieldError, reading: Reading) -> FieldError:
    if not (place := error_location(error)):
        return FieldError(error.message)
    index, column = place
    return FieldError(error.message, f"Row {reading.row_numbers[index]}, {column.replace('_', ' ')}")
