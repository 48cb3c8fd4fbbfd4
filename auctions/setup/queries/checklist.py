"""What stands between a draft and its announcement."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from functools import partial

from django.db.models import Count
from django.urls import reverse
from django.utils import timezone

from auctions.attachments.queries import attachment_warnings
from auctions.case import build_case
from auctions.models import Attachment, Auction, AuctionState, Default, Lot, Position
from auctions.parties.least_time import short_window_errors
from auctions.portfolio.queries.accounts import CustomerNames, lots_to_weigh, sale_errors
from auctions.portfolio.queries.lookalikes import differing_columns, is_reviewed, lookalikes_by_lot
from auctions.portfolio.queries.lot_contents import DraftContents
from auctions.portfolio.queries.positions import unassigned_positions
from auctions.rules import RULEBOOKS, case_errors, draft_requirements, members_total
from auctions.rules.case_format import CaseData
from auctions.setup.queries.account_checks import naming_errors, naming_warnings
from auctions.setup.queries.declarations import registered_resources
from dmsite import money
from dmsite.conf import limits
from dmsite.db import clock
from dmsite.errors import FieldError
from members.models import Role, User

RequirementsByLot = Mapping[str, Mapping[str, Decimal]]


@dataclass(frozen=True, slots=True)
class ChecklistItem:
    """One line of a checklist. It passes when it has no problems; one that does not block only warns."""

    title: str
    problems: list[str]
    link: str = ""
    link_label: str = ""
    blocks: bool = True
    has_subject: bool = True
    """False while there is nothing to check, so that the line does not read as done."""


def blocking_problems(checks: list[ChecklistItem]) -> list[str]:
    return [problem for check in checks if check.blocks for problem in check.problems]


def announcement_checks(auction: Auction, now: datetime) -> list[ChecklistItem]:
    case = build_case(auction)
    by_lot = draft_requirements(case)
    lots = list(auction.lots.annotate(position_count=Count("positions")).order_by("pk"))
    lots_page, parties_page = reverse("lots", args=[auction.pk]), reverse("parties", args=[auction.pk])
    gaps = [f"Lot {lot.code}: {error.message}" for lot in lots for error in specification_errors(lot)]
    empty = [f"Lot {lot.code} has no positions." for lot in lots if not lot.position_count]
    contents = ["There are no lots."] if not lots else [] if auction.default.is_drill else empty
    has_positions = any(lot.position_count for lot in lots)
    checks = [
        ChecklistItem("Every lot has positions", contents, lots_page, "Lots", has_subject=not empty),
        ChecklistItem("Every lot has its specifications", gaps, lots_page, "Lots", has_subject=bool(lots)),
        ChecklistItem(
            "The times give enough notice",
            list(_timing_errors(auction, now)),
            reverse("times", args=[auction.pk]),
            "Set the times",
        ),
        ChecklistItem(
            "The members can take part", list(_membership_errors(auction, case)), parties_page, "Parties"
        ),
        ChecklistItem(
            "No lot's requirements pass 150%",
            list(excess_requirement_errors(case, by_lot)),
            parties_page,
            "Requirements",
            has_subject=bool(lots and case["members"]),
        ),
    ]
    checks += _lookalike_checks(auction, lots, has_positions=has_positions) + _account_checks(auction)
    if not blocking_problems(checks):
        checks.append(
            ChecklistItem("The rules accept the figures", [str(error) for error in case_errors(case)])
        )
    builder = reverse("lot_builder", args=[auction.pk])
    built = DraftContents(auction).warnings()
    if auction.rulebook.needs_groups:
        built["Each lot holds one liquidity group"] = list(mixed_group_warnings(auction, lots))
    checks += [
        ChecklistItem(title, found, builder, "Lot builder", blocks=False, has_subject=has_positions)
        for title, found in built.items()
    ]
    resources = reverse("change_resources", args=[auction.default_id])
    missing = list(_missing_resources(auction.default))
    checks.append(
        ChecklistItem("The defaulter's resources are entered", missing, resources, "Resources", blocks=False)
    )
    outdated = list(attachment_warnings(auction))
    has_files = Attachment.objects.filter(lot__auction=auction).in_force().exists()
    checks.append(
        ChecklistItem(
            "Attachments are up to date", outdated, lots_page, "Lots", blocks=False, has_subject=has_files
        )
    )
    return [*checks, *_warnings(auction, case, by_lot, now)]


def _account_checks(auction: Auction) -> list[ChecklistItem]:
    """None while the house account is the only one, or the lots are empty."""
    default, positions = auction.default, Position.objects.filter(lot__auction=auction)
    has_customers, page = default.accounts.exists(), reverse("accounts", args=[default.pk])
    errors = sale_errors(default, positions)
    # A drill that is announced as it is made has labels and no accounts.
    blocks = has_customers or not default.is_drill
    assigned = ChecklistItem(
        "Every position's account is known, and not on offer", errors, page, "Accounts", blocks=blocks
    )
    if not (has_customers and positions.exists()):
        return [assigned] if errors else []
    customers = CustomerNames(default.pk)
    unweighed = [
        f"Lot {lot.code} holds several accounts, whose weights are not confirmed."
        for lot in lots_to_weigh(auction)
    ]
    return [
        assigned,
        ChecklistItem("Every lot is one account's, or has its weights", unweighed, page, "Accounts"),
        ChecklistItem(
            "No lot names a customer",
            list(naming_errors(auction, customers)),
            reverse("lots", args=[auction.pk]),
            "Lots",
        ),
        ChecklistItem(
            "No position names a customer", list(naming_warnings(auction, customers)), blocks=False
        ),
    ]


def _lookalike_checks(auction: Auction, lots: Iterable[Lot], *, has_positions: bool) -> list[ChecklistItem]:
    """One for each lot that needs a look. A drill is announced as it is made, so there it only warns."""
    title = "Bidders can tell the contracts apart"
    return [
        ChecklistItem(
            title,
            [
                f"Lot {lot.code} has rows that look the same to a bidder, but differ in what is not published: "
                f"{_abbreviate_list(differing_columns(found))}."
            ],
            reverse("review_lookalikes", args=[auction.pk, lot.pk]),
            f"Review lot {lot.code}",
            blocks=not auction.default.is_drill,
        )
        for lot, found in lookalikes_by_lot(lots).items()
        if not is_reviewed(lot, found)
    ] or [ChecklistItem(title, [], has_subject=has_positions)]


def specification_errors(lot: Lot) -> Iterator[FieldError]:
    auction = lot.auction
    by_margin = auction.rulebook.needs_groups
    if not lot.margin and (by_margin or auction.rulebook.has_standings):
        yield FieldError("Its margin is needed, to weigh it against the other lots.", "margin")
    if by_margin and not lot.group:
        yield FieldError("Its liquidity group is needed, to share out the requirement.", "group")
    if lot.currency != auction.default.currency and not lot.fx:
        yield FieldError(f"The rate from {lot.currency} to {auction.default.currency} is needed.", "fx")
    yield from trade_date_errors(lot)


def trade_date_errors(lot: Lot) -> Iterator[FieldError]:
    """No contract exists before the close [5.8]. A draft without times cannot close before today."""
    closes_at = lot.auction.closes_at
    earliest = timezone.localdate(closes_at or clock.now())
    if lot.trade_date and lot.trade_date < earliest:
        day = f"{'the day of the close' if closes_at else 'today'}, {earliest.day} {earliest:%b %Y}"
        yield FieldError(f"The trade date cannot be before {day}.", "trade_date")


def mixed_group_warnings(auction: Auction, lots: Iterable[Lot]) -> Iterator[str]:
    """Under `iceu-2020` each liquidity group has its own requirements, and a lot has only one set [2.2]."""
    if not auction.rulebook.needs_groups:
        return
    by_pk = {lot.pk: lot for lot in lots}
    others: dict[int, dict[str, str]] = defaultdict(dict)
    held = Position.objects.filter(lot__in=by_pk).exclude(group="")
    for pk, group in held.order_by("lot", "group").values_list("lot", "group").distinct():
        others[pk].setdefault(group.casefold(), group)
    for pk, groups in others.items():
        lot = by_pk[pk]
        if len(groups.keys() | {lot.group.casefold()} - {""}) > 1:
            follows = (
                f" Its requirements follow the members' margins in {lot.group} alone." if lot.group else ""
            )
            names = _abbreviate_list(list(groups.values()))
            kind = (
                "mixes the liquidity groups" if len(groups) > 1 else "holds positions in the liquidity group"
            )
            yield f"Lot {lot.code} {kind} {names}.{follows}"


def notice_period_errors(auction: Auction, announced_at: datetime) -> Iterator[str]:
    """[ICC 2.1, 2.6]. A drill runs on a short clock."""
    least = auction.rulebook.min_notice
    if least and not auction.default.is_drill and auction.window[0] < announced_at + least:
        earliest = (announced_at + least + timedelta(seconds=59)).replace(second=0, microsecond=0)
        yield (
            f"{auction.rulebook.name} gives at least {least // timedelta(minutes=1)} minutes' notice, "
            f"so bidding cannot open before {clock.format_time(earliest)}."
        )


def excess_requirement_errors(case: CaseData, by_lot: RequirementsByLot) -> Iterator[str]:
    for code, sizes in by_lot.items():
        if (total := members_total(case, sizes)) > 150:
            yield f"The members' requirements on lot {code} come to {money.format_percent(total)}, and the most is 150%."


def low_requirement_warnings(case: CaseData, by_lot: RequirementsByLot) -> Iterator[str]:
    for lot in case["lots"]:
        if lot.get("decision") != "withdraw" and (total := members_total(case, by_lot[lot["id"]])) < 100:
            yield f"The members' requirements on lot {lot['id']} come to {money.format_percent(total)}, so it may not sell."
            if not total:
                yield from _unknown_group(case, lot.get("group"))


def _unknown_group(case: CaseData, group: str | None) -> Iterator[str]:
    """The likely cause is a slip in the group's name."""
    known = sorted({name for member in case["members"] for name in member.get("margin", {})})
    if group and group not in known and RULEBOOKS[case["rulebook"]].needs_groups:
        others = f" The members' groups are: {_abbreviate_list(known)}." if known else ""
        yield f"No member has a margin in the liquidity group “{group}”.{others}"


def past_opening_warnings(auction: Auction, now: datetime) -> Iterator[str]:
    """It may be meant, or be a time typed in the wrong zone."""
    if auction.opens_at and auction.opens_at < now:
        opening = clock.format_time(auction.opens_at)
        yield f"The opening, {opening}, has passed, so bidding would open as soon as you announce."


def _missing_resources(default: Default) -> Iterator[str]:
    """What is left out falls on the survivors, and the first release fixes the resources."""
    if default.is_drill or default.auctions.filter(state=AuctionState.RELEASED).exists():
        return
    if not default.defaulter_margin:
        yield "The defaulter has no margin to stand against the loss."
    if any(
        amount > getattr(default, name) for name, amount in registered_resources(default.currency).items()
    ):
        yield "The register now has more of the clearing house's own resources than this default does."
    if default.defaulter and default.defaulter_fund < default.defaulter.fund:
        entered, registered = (
            money.format_money(fund, default.currency)
            for fund in (default.defaulter_fund, default.defaulter.fund)
        )
        yield f"Its guaranty fund contribution is entered as {entered}, and the register has {registered}."


def _timing_errors(auction: Auction, now: datetime) -> Iterator[str]:
    if not auction.closes_at:
        yield "The opening and the close have not been set."
    elif auction.closes_at <= now:
        yield f"The close, {clock.format_time(auction.closes_at)}, has passed."
    else:
        yield from notice_period_errors(auction, now)
        yield from short_window_errors(auction, now)


def _membership_errors(auction: Auction, case: CaseData) -> Iterator[str]:
    currency = auction.default.currency
    if not case["members"]:
        yield "The register has no surviving members."
    if auction.parties.count() > limits.PARTIES:
        yield f"An auction has at most {limits.PARTIES:,} parties."
    for party in auction.parties.filter(member=None, firm__isnull=False).exclude(firm__currency=currency):
        yield f"The register does not have the fund of {party} in {currency}."


def _warnings(
    auction: Auction, case: CaseData, by_lot: RequirementsByLot, now: datetime
) -> list[ChecklistItem]:
    left_out = unassigned_positions(auction.default).count()
    traders = User.objects.filter(role=Role.TRADER, is_active=True).values("firm")
    unstaffed = auction.parties.filter(firm__isnull=False).exclude(firm__in=traders.exclude(firm=None))
    names = [party.name for party in unstaffed]
    managers = User.objects.filter(role=Role.MANAGER, is_active=True, drill=None).count()
    warning = partial(ChecklistItem, blocks=False)
    return [
        warning(
            "Firms hear before bidding opens",
            list(past_opening_warnings(auction, now)),
            has_subject=auction.opens_at is not None,
        ),
        warning(
            "Requirements cover every lot",
            list(low_requirement_warnings(case, by_lot)),
            has_subject=bool(case["lots"]),
        ),
        warning(
            "Every position is in a lot",
            [f"Positions in no lot: {left_out:,}."] if left_out else [],
            has_subject=Position.objects.filter(lot__auction=auction).exists(),
        ),
        warning(
            "Every firm has a trader",
            [f"Nobody can bid for {_abbreviate_list(names)}."] if names else [],
            has_subject=bool(case["members"]),
        ),
        warning(
            "A second manager can release the result", ["There is only one manager."] if managers < 2 else []
        ),
    ]


def _abbreviate_list(names: list[str]) -> str:
    return "; ".join(names[:5]) + (f" and {len(names) - 5} more" if len(names) > 5 else "")
