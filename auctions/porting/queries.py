"""Which accounts can be ported, to whom, and who may see an offer."""

from datetime import datetime

from django.db.models import Q, QuerySet

from auctions.models import CustomerAccount, Default, Party, PortingOffer, PortingStatus, Position
from auctions.portfolio.queries.accounts import positions_of, unassigned_labels, why_account_is_closed
from auctions.portfolio.queries.positions import holdings, movable_positions
from auctions.rules.holdings import contents_digest
from dmsite import money
from members.models import Firm, FirmKind, User
from members.register.queries import active_firms


def possible_members(default: Default) -> QuerySet[Firm]:
    """A drill reaches only the firms that take part in it."""
    members = active_firms().filter(kind=FirmKind.MEMBER).exclude(pk=default.defaulter_id or 0)
    if default.is_drill:
        return members.filter(pk__in=Party.objects.filter(auction__default=default).values("firm"))
    return members


def offers_to(user: User) -> QuerySet[PortingOffer]:
    offers = PortingOffer.objects.select_related("account__default", "member")
    return offers.filter(member=user.firm_id) if user.firm_id else offers.none()


def portable_positions(account: CustomerAccount) -> QuerySet[Position]:
    return movable_positions(account.default).filter(account__in=account.labels.values("label"))


def offered_digest(account: CustomerAccount) -> str:
    """Of the contracts and quantities only, so that fresh marks and margins leave an offer standing."""
    return contents_digest([one._replace(margin=None) for one in holdings(portable_positions(account))])


def why_not_portable(account: CustomerAccount) -> str:
    """An account leaves whole, or not at all."""
    positions = positions_of(account)
    if positions.filter(Q(sale__isnull=False) | Q(lot__awards__isnull=False)).exists():
        return f"Some of the positions of {account} have been sold, so it cannot be ported."
    if positions.filter(lot__auction__announced_at__isnull=False, lot__auction__ended_at=None).exists():
        return f"Positions of {account} are in an announced lot. Withdraw them from it first."
    if money.total(account.costs.values_list("amount", flat=True)):
        return f"{account} has costs or gains, so its margin cannot leave whole. Record their opposite first."
    if not portable_positions(account).exists():
        return f"{account} has no positions to port."
    return ""


def why_not_offerable(account: CustomerAccount) -> str:
    if closed := why_account_is_closed(account) or why_not_portable(account):
        return closed
    if unassigned_labels(account.default):
        return (
            "Assign every label to an account first, so that none of this account's positions is left behind."
        )
    return ""


def why_not_open(offer: PortingOffer, now: datetime) -> str:
    return {
        PortingStatus.OPEN: "",
        PortingStatus.ACCEPTED: "That offer has been accepted.",
        PortingStatus.REFUSED: "That offer has been refused.",
        PortingStatus.WITHDRAWN: "That offer has been withdrawn.",
        PortingStatus.LAPSED: "That offer lapsed at its deadline.",
    }[offer.status_at(now)]


def why_not_acceptable(offer: PortingOffer, now: datetime) -> str:
    if closed := why_not_open(offer, now):
        return closed
    if offer.contents != offered_digest(offer.account) or why_not_portable(offer.account):
        return (
            "The account's positions have changed since this offer. The clearing house must make a new one."
        )
    return ""


def offered_positions(offer: PortingOffer) -> QuerySet[Position]:
    is_ported = offer.status == PortingStatus.ACCEPTED
    return offer.positions.all() if is_ported else portable_positions(offer.account)
