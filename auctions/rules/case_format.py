"""The types of a case's JSON (docs/case-format.md), with numbers as decimal strings.

These are plain dicts, because cases and bids are stored, hashed and sent. A file from outside is an
`object` until `case_reader` has checked it.
"""

from typing import Literal, NotRequired, TypedDict

BidAccount = Literal["house", "customer", "sponsored"]
BidRuling = Literal["excluded", "invalidated", "accepted"]


class BidOptions(TypedDict, total=False):
    price: str
    cash: str
    all_or_nothing: bool
    account: BidAccount
    customer: str
    margin_account: str
    desk: str
    contact: str


class BidData(BidOptions):
    """A bid as a firm submits it. It has one of `price` and `cash`, which are positive if the bidder pays."""

    lot: str
    size: str


class BidRecord(TypedDict):
    """What the clearing house adds to a submitted bid."""

    id: str
    bidder: str
    ruling: NotRequired[BidRuling]


class CaseBid(BidRecord, BidData):
    pass


class BiddingTerms(TypedDict):
    """The fields of a lot that a firm's bids are checked and previewed against."""

    id: str
    name: NotRequired[str]
    currency: NotRequired[str]
    fx: NotRequired[str]
    min_size: NotRequired[str]
    max_bids: NotRequired[int]
    juniorization: NotRequired[bool]


class LotOptions(TypedDict, total=False):
    margin: str
    group: str
    coverage: str
    excused: list[str]
    requirements: dict[str, str]
    reserve_price: str
    maximum_price: str
    accept_outside_limits: bool
    decision: Literal["clear", "fail", "withdraw"]
    fill: str


class CaseLot(BiddingTerms, LotOptions):
    pass


class CaseParty(TypedDict):
    id: str
    name: NotRequired[str]


class CaseMember(CaseParty, total=False):
    fund: str
    wwr_fund: str
    fund_used: str
    assessment: str
    assessment_used: str
    margin: dict[str, str]
    transfers_to: str
    in_breach: bool


class CaseCustomer(CaseParty):
    member: str
    deposit: NotRequired[str]


class CaseDefaulter(TypedDict, total=False):
    name: str
    specific_wwr: bool


class CaseResources(TypedDict, total=False):
    defaulter_margin: str
    defaulter_fund: str
    house_initial: str
    house_insurance: str
    house_fund: str


class CaseData(TypedDict):
    """The product writes every one of these fields. A case file may leave out the optional ones."""

    format: int
    rulebook: str
    currency: str
    title: NotRequired[str]
    options: NotRequired[list[str]]
    defaulter: NotRequired[CaseDefaulter]
    resources: NotRequired[CaseResources]
    other_losses: NotRequired[str]
    members: list[CaseMember]
    direct_customers: NotRequired[list[CaseCustomer]]
    lots: list[CaseLot]
    bids: NotRequired[list[CaseBid]]


def parties_in(case: CaseData) -> list[CaseParty]:
    """The members, then the direct customers."""
    return [*(case.get("members") or ()), *(case.get("direct_customers") or ())]
