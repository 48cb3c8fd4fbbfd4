"""A case's default, parties and lots as the rows of a draft. None of them enters the register."""

from collections.abc import Iterator, Mapping
from decimal import Decimal

from auctions.models import RESOURCES, Auction, Default, Lot, LotTerm, Party
from auctions.rules import draft_requirements
from auctions.rules.case_format import CaseCustomer, CaseData, CaseLot, CaseMember
from auctions.rules.field_reader import printable
from auctions.setup.actions.defaults import add_cost
from auctions.setup.actions.lots import draft_auction
from auctions.setup.queries.checklist import excess_requirement_errors
from dmsite import money
from dmsite.db import clock
from dmsite.errors import FieldError
from dmsite.records import audit
from members.models import FirmKind, User

_AMOUNT_FIELDS = ("fund", "wwr_fund", "fund_used", "assessment", "assessment_used")


def decimal_field(row: Mapping[str, object], name: str) -> Decimal | None:
    """Read a number from a case that has already been validated."""
    return None if row.get(name) is None else Decimal(money.format_plain(str(row[name])))


def _amount(row: Mapping[str, object], name: str) -> Decimal:
    return decimal_field(row, name) or Decimal(0)


def null_character_errors(value: object, path: str = "") -> Iterator[FieldError]:
    """PostgreSQL cannot store a null character. Bids are not checked here: one that has it is skipped."""
    if isinstance(value, str) and "\0" in value:
        yield FieldError("This holds a null character, which cannot be stored.", path)
    elif isinstance(value, list):
        for index, item in enumerate(value):
            yield from null_character_errors(item, f"{path}[{index}]")
    elif isinstance(value, dict):
        for name, item in value.items():
            if path or name != "bids":
                yield from null_character_errors(name, path)
                yield from null_character_errors(item, f"{path}.{printable(name)}".removeprefix("."))


def create_default(case: CaseData) -> Default:
    defaulter, resources = case.get("defaulter") or {}, case.get("resources") or {}
    return Default.objects.create(
        defaulter_name=defaulter.get("name") or "Made-up Defaulter",
        specific_wwr=bool(defaulter.get("specific_wwr")),
        rulebook_id=case["rulebook"],
        currency=case["currency"],
        is_drill=True,
        declared_at=clock.now(),
        **{name: _amount(resources, name) for name in RESOURCES},
    )


def create_draft(case: CaseData, default: Default, *, by: User) -> tuple[Auction, dict[str, Party]]:
    """The auction, and its parties by their ids."""
    audit.record(
        "default.declared", default, by=by, rulebook=default.rulebook_id, drill=True, case=case.get("title")
    )
    if losses := decimal_field(case, "other_losses"):
        add_cost(default, by=by, description="Other losses", amount=losses)
    auction = draft_auction(default, by=by, options=case.get("options") or ())
    parties = _add_parties(case, auction)
    _add_lots(case, auction, parties)
    return auction, parties


def _add_parties(case: CaseData, auction: Auction) -> dict[str, Party]:
    members = {row["id"]: _member(row, auction) for row in case["members"]}
    Party.objects.bulk_create(members.values())
    givers = [row for row in case["members"] if row.get("transfers_to")]
    for row in givers:
        members[row["id"]].transfers_to = members[row["transfers_to"]]
    Party.objects.bulk_update([members[row["id"]] for row in givers], ["transfers_to"], batch_size=100)
    rows = case.get("direct_customers") or []
    customers = {row["id"]: _customer(row, auction, members[row["member"]]) for row in rows}
    Party.objects.bulk_create(customers.values())
    return members | customers


def _member(row: CaseMember, auction: Auction) -> Party:
    margins = row.get("margin") or {}
    return Party(
        auction=auction,
        code=row["id"],
        name=row.get("name") or row["id"],
        margins={group: money.format_plain(_amount(margins, group)) for group in margins},
        **{name: _amount(row, name) for name in _AMOUNT_FIELDS},
    )


def _customer(row: CaseCustomer, auction: Auction, member: Party) -> Party:
    customer = Party(
        auction=auction,
        code=row["id"],
        name=row.get("name") or row["id"],
        kind=FirmKind.CUSTOMER,
        member=member,
        confirmed_at=auction.default.declared_at,
        agreed_at=auction.default.declared_at,
    )
    if auction.rulebook.customer_deposit:
        customer.deposit_amount, customer.deposited_for = _amount(row, "deposit"), auction
    return customer


def _add_lots(case: CaseData, auction: Auction, parties: dict[str, Party]) -> None:
    accepted: dict[str, set[str]] = {row["id"]: set() for row in case["lots"]}
    for bid in case.get("bids") or []:
        if bid.get("ruling") == "accepted":
            accepted[bid["lot"]].add(bid["bidder"])
    terms = []
    for row in case["lots"]:
        lot = _lot(row, auction)
        excused, manual = set(row.get("excused") or []), _manual_requirements(case, row)
        terms += [
            LotTerm(
                lot=lot,
                party=parties[code],
                excused=code in excused,
                requirement=decimal_field(manual, code),
                may_bid_small=code in accepted[lot.code],
            )
            for code in sorted(excused | manual.keys() | accepted[lot.code])
        ]
    LotTerm.objects.bulk_create(terms)


def _manual_requirements(case: CaseData, row: CaseLot) -> dict[str, str]:
    """A withdrawn lot stays on offer until the close, so its requirements are dropped if too high."""
    if row.get("requirements") and row.get("decision") == "withdraw":
        on_offer: CaseData = {**case, "lots": [{**row, "decision": "clear"}]}
        if any(excess_requirement_errors(on_offer, draft_requirements(on_offer))):
            return {}
    return row.get("requirements") or {}


def _lot(row: CaseLot, auction: Auction) -> Lot:
    lot = auction.lots.create(
        code=row["id"],
        name=row.get("name") or "",
        currency=row.get("currency") or auction.default.currency,
        fx=decimal_field(row, "fx"),
        margin=decimal_field(row, "margin") or None,
        group=row.get("group") or "",
        coverage=decimal_field(row, "coverage") or Decimal(100),
        min_size=decimal_field(row, "min_size") or None,
        max_bids=int(_amount(row, "max_bids")) or None,
        juniorization=row.get("juniorization") is not False,
    )
    lot.encrypt_limits(
        reserve_price=decimal_field(row, "reserve_price"), maximum_price=decimal_field(row, "maximum_price")
    )
    lot.save(update_fields=["sealed_limits"])
    return lot
