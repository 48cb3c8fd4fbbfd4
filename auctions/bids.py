"""The schema of a submitted bid, for the form, files and the API. The rules then check it against the terms."""

import re
from collections.abc import Iterator
from decimal import Decimal
from typing import Annotated, Literal, NotRequired

from pydantic import (
    AfterValidator,
    BeforeValidator,
    ConfigDict,
    Field,
    StrictBool,
    TypeAdapter,
    ValidationError,
    with_config,
)
from pydantic_core import PydanticCustomError
from typing_extensions import TypedDict

from auctions.rules.case_format import BidAccount, BidData
from dmsite import money
from dmsite.conf import limits
from dmsite.errors import FieldError, Refused, require

MAX_TEXT_LENGTH = 200
_MAX_NUMBER_LENGTH = 100
BOOKING_FIELDS: dict[Literal["customer", "margin_account", "desk", "contact"], str] = {
    "customer": "Customer",
    "margin_account": "Margin account",
    "desk": "Desk",
    "contact": "Contact",
}


def _check_number_text(sent: object) -> object:
    """Refuse text that `Decimal` would accept, such as 1_000, or would take minutes to read."""
    text = str(sent) if isinstance(sent, Decimal) else sent
    if not isinstance(text, str):
        return sent
    if len(text) > _MAX_NUMBER_LENGTH:
        raise PydanticCustomError("digits", "This has too many digits")
    if "_" in text or not text.isascii():
        raise PydanticCustomError("spelling", "This must be a decimal number, such as -1250000.50")
    return sent


def _max_places(places: int) -> AfterValidator:
    def check(number: Decimal) -> Decimal:
        if number and number.adjusted() >= limits.DIGITS:
            raise PydanticCustomError("digits", f"This has over {limits.DIGITS} digits before the point")
        if number and (number.adjusted() < -places or not money.fits_places(number, places)):
            raise PydanticCustomError("places", f"This has over {places} decimals")
        return number

    return AfterValidator(check)


Amount = Annotated[Decimal, _max_places(limits.DIGITS), BeforeValidator(_check_number_text)]
Text = Annotated[str, Field(max_length=MAX_TEXT_LENGTH, pattern=r"^[^\x00]*$")]


@with_config(ConfigDict(extra="forbid"))
class Bid(TypedDict):
    """One of `price` (for 100% of the lot) and `cash` (for `size`). Positive: the bidder pays."""

    lot: str
    size: Annotated[Decimal, Field(gt=0), _max_places(money.SIZE_PLACES), BeforeValidator(_check_number_text)]
    price: NotRequired[Amount | None]
    cash: NotRequired[Amount | None]
    all_or_nothing: NotRequired[StrictBool | None]
    account: NotRequired[BidAccount | None]
    customer: NotRequired[Text | None]
    margin_account: NotRequired[Text | None]
    desk: NotRequired[Text | None]
    contact: NotRequired[Text | None]


_BIDS = TypeAdapter(list[Bid])
_ERROR_MESSAGES = {
    "missing": "This is required",
    "extra_forbidden": "A bid has no such field",
    "string_pattern_mismatch": "This holds a null character",
}


def validate_bid_fields(
    sent: object, *, usual_account: BidAccount
) -> tuple[dict[int, BidData], list[FieldError]]:
    """The well-formed bids in one spelling, by their place in the list, and the errors of the others."""
    if not isinstance(sent, list):
        raise Refused(FieldError("This must be a list of bids.", "bids"))
    most = limits.BIDS_IN_SUBMISSION
    require(
        len(sent) <= most, f"A submission holds at most {most:,} bids, and this has {len(sent):,}.", "bids"
    )
    sent = _up_to_too_many_fields(sent)
    errors: list[FieldError] = []
    try:
        valid = dict(enumerate(_BIDS.validate_python(sent)))
    except ValidationError as error:
        errors = list(_field_errors(error))
        invalid = {detail["loc"][0] for detail in error.errors()}
        places = [place for place in range(len(sent)) if place not in invalid]
        valid = dict(zip(places, _BIDS.validate_python([sent[place] for place in places]), strict=True))
    bids = {}
    for place, bid in valid.items():
        if (bid.get("price") is None) == (bid.get("cash") is None):
            errors.append(FieldError("Give one of price and cash.", f"bids[{place}].cash"))
        else:
            bids[place] = _normalized(bid, usual_account)
    return bids, errors


def _up_to_too_many_fields(sent: list[object]) -> list[object]:
    """The bids as far as the unknown field that passes the bound on errors. Each such field is an error."""
    room = limits.ERRORS_LISTED
    for place, bid in enumerate(sent):
        if isinstance(bid, dict) and (unknown := [name for name in bid if name not in Bid.__annotations__]):
            if len(unknown) > room:
                left_out = set(unknown[room + 1 :])
                return [*sent[:place], {name: value for name, value in bid.items() if name not in left_out}]
            room -= len(unknown)
    return sent


def error_location(error: FieldError) -> tuple[int, str] | None:
    """The place in the list, and the field, of an error at `bids[N].field`."""
    found = re.fullmatch(r"bids\[(\d+)\]\.?(.*)", error.field)
    return (int(found[1]), found[2]) if found else None


def _normalized(bid: Bid, usual_account: BidAccount) -> BidData:
    """Numbers in their shortest form and no empty fields, so that equal bids have equal digests."""
    names_customer = (bid.get("customer") or "").strip()
    data: BidData = {
        "account": bid.get("account") or ("customer" if names_customer else usual_account),
        "lot": bid["lot"],
        "size": money.format_plain(bid["size"]),
    }
    if (price := bid.get("price")) is not None:
        data["price"] = money.format_plain(price)
    if (cash := bid.get("cash")) is not None:
        data["cash"] = money.format_plain(cash)
    if bid.get("all_or_nothing"):
        data["all_or_nothing"] = True
    for name in BOOKING_FIELDS:
        if text := bid.get(name):
            data[name] = text
    return data


def _field_errors(error: ValidationError) -> Iterator[FieldError]:
    for detail in error.errors(include_input=False):
        place, *path = detail["loc"]
        field = ".".join([f"bids[{place}]", *(str(name)[:MAX_TEXT_LENGTH] for name in path)])
        yield FieldError(f"{_ERROR_MESSAGES.get(detail['type'], detail['msg'])}.", field)
