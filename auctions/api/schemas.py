"""The answers, as the OpenAPI description gives them. Numbers are decimal strings."""

from datetime import date, datetime
from decimal import Decimal
from typing import Any, Literal, NotRequired

from typing_extensions import TypedDict

from auctions.bids import Bid


class FaultAt(TypedDict):
    """`field` is a path such as `bids[2].size`, counting from 0, or empty."""

    field: str
    message: str


class Problem(TypedDict):
    detail: str
    faults: NotRequired[list[FaultAt]]
    received_at: NotRequired[str]


class Summary(TypedDict):
    """`title` is null until the caller has accepted the duty of confidentiality."""

    id: int
    title: str | None
    drill: bool
    rulebook: str
    currency: str
    state: Literal["draft", "announced", "open", "closed", "released", "abandoned"]
    opens_at: datetime | None
    closes_at: datetime | None


class Position(TypedDict):
    """`quantity` is what the winner of the whole lot takes on. A short position is negative.

    It is an amount of the currency if `notional`. `side` is the clearing house's word for its sign, or empty.
    """

    contract: str
    description: str
    quantity: Decimal
    currency: str
    group: str
    side: str
    notional: bool
    terms: dict[str, str]


class Attachment(TypedDict):
    """`size` is in bytes. `version` first had the file; it is `outdated` if the contracts have changed since."""

    id: int
    name: str
    description: str
    size: Decimal
    sha256: str
    version: Decimal
    outdated: bool
    url: str


class Lot(TypedDict):
    """Sizes are percentages of the lot. A firm gets `margin` only where the clearing house discloses it."""

    id: str
    name: str
    currency: str
    group: str
    criteria: str
    modifications: str
    trade_date: date | None
    min_size: Decimal | None
    max_bids: Decimal | None
    juniorization: bool
    withdrawn: bool
    margin: NotRequired[Decimal]
    requirement: Decimal | None
    attachments: list[Attachment]
    positions: NotRequired[list[Position]]


class Auction(Summary):
    """`party` is the caller's firm. A direct customer gets no lots until it is `admitted`.

    While the close is `held`, `state` is `closed` and the bids stay sealed. Bidding may be reopened.
    """

    default: int
    held: bool
    server_time: datetime
    version: Decimal
    party: str | None
    admitted: bool
    accounts: list[str]
    all_or_nothing: bool
    options: list[str]
    circular: str
    lots: list[Lot]


class Receipt(TypedDict):
    """The clearing house's signed word that it received these bids. Keep all of it."""

    kind: Literal["receipt"]
    format: int
    id: str
    auction: int
    party: str
    received_at: datetime
    digest: str
    log_number: int
    log_hash: str
    signature: str
    public_key: str
    bids: list[Bid]
    salt: str


class InForce(TypedDict):
    """`lapsed_lots` have changed since the bids were made, so bids on them are void until sent again."""

    bids: list[Bid]
    receipt: Receipt | None
    lapsed_lots: list[str]
    warnings: NotRequired[list[FaultAt]]


class Notice(TypedDict):
    """`body` is null until the caller has accepted the duty of confidentiality, which `url` asks for."""

    id: int
    kind: str
    subject: str
    body: str | None
    sent_at: datetime
    auction: int | None
    default: int | None
    drill: bool
    url: str
    log_number: int
    log_hash: str


class Cost(TypedDict):
    """A gain is negative. `charged` is true once a release or a statement has included it."""

    id: int
    default: int
    description: str
    amount: Decimal
    currency: str
    account: str
    auction: int | None
    recorded_at: datetime
    charged: bool


class FileColumn(TypedDict):
    heading: str
    role: str
    recognised: bool


class Question(TypedDict):
    key: str
    text: str
    options: dict[str, str]
    answer: str | None


class HowRead(TypedDict):
    rows: int
    notes: list[str]
    warnings: list[str]
    columns: list[FileColumn]
    questions: list[Question]


class ImportProblem(Problem):
    """If the table could be read at all, this says how."""

    rows: NotRequired[int]
    notes: NotRequired[list[str]]
    warnings: NotRequired[list[str]]
    columns: NotRequired[list[FileColumn]]
    questions: NotRequired[list[Question]]


class Difference(TypedDict):
    field: str
    before: str
    after: str


class MemberChange(TypedDict):
    row: int
    id: str
    differences: list[Difference]


class MembersTotal(TypedDict):
    currency: str
    rows: int
    fund: Decimal
    others: dict[str, Decimal]


class MembersPreview(HowRead):
    dry_run: bool
    counts: dict[str, int]
    totals: list[MembersTotal]
    added: list[MemberChange]
    changed: list[MemberChange]
    absent: list[str]


class PositionLine(TypedDict):
    row: int
    contract: str
    terms: dict[str, str]
    account: str
    quantity: Decimal
    currency: str
    margin: Decimal | None
    mark: Decimal | None
    value: Decimal | None


class PositionChange(TypedDict):
    row: int
    contract: str
    differences: list[Difference]


class PositionsTotal(TypedDict):
    """`account` is null for all the accounts in the currency."""

    currency: str
    account: str | None
    rows: int
    long: Decimal
    short: Decimal
    net: Decimal


class PositionsPreview(HowRead):
    """Each list of positions has its first 100. Those in `fixed` are on offer or sold, and stay as they are."""

    dry_run: bool
    counts: dict[str, int]
    totals: list[PositionsTotal]
    added: list[PositionLine]
    changed: list[PositionChange]
    fixed: list[PositionLine]


def response_schemas(shape: object, *refusals: int) -> dict[int, Any]:
    return {200: shape} | dict.fromkeys(sorted([401, 429, *refusals]), Problem)
