"""Who may see a default or an auction, and who may act on it."""

from typing import NamedTuple

from django.core.exceptions import PermissionDenied
from django.db.models import Exists, OuterRef, Q, QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404

from auctions.models import Auction, AuctionState, Default, Party, RequestStatus, Undertaking
from members.models import Role, User
from members.permissions import require_role


def parties_of(user: User) -> QuerySet[Party]:
    """The places of this person's firm in the auctions that have been announced."""
    if user.firm_id:
        return _announced_parties(firm=user.firm_id)
    if user.drill and not user.is_house:
        return _announced_parties(auction__default=user.drill, code=user.drill_party)
    return Party.objects.none()


def _announced_parties(**whose: object) -> QuerySet[Party]:
    return Party.objects.filter(auction__announced_at__isnull=False, **whose)


def visible_auctions(user: User) -> QuerySet[Auction]:
    auctions = Auction.objects.select_related("default")
    if not user.is_house:
        return auctions.filter(pk__in=parties_of(user).values("auction"))
    if user.drill:
        return auctions.filter(default_id=user.drill)
    if user.role == Role.AUDITOR:
        return auctions.filter(state__in=[AuctionState.RELEASED, AuctionState.ABANDONED])
    return auctions


def visible_defaults(user: User) -> QuerySet[Default]:
    """A default's own pages are the clearing house's."""
    if not user.is_house:
        return Default.objects.none()
    if user.drill:
        return Default.objects.filter(pk=user.drill)
    if user.role == Role.AUDITOR:
        stated = Default.objects.filter(statements__standing=RequestStatus.GRANTED)
        return Default.objects.filter(
            Q(pk__in=visible_auctions(user).values("default"))
            | Q(pk__in=stated.values("pk"))
            | Q(concluded_at__isnull=False)
        )
    return Default.objects.all()


class AuctionAccess(NamedTuple):
    """An auction that a person can see, and their firm's party in it."""

    auction: Auction
    party: Party | None
    needs_undertaking: bool


def get_auction_access(user: User, auction_id: int) -> AuctionAccess:
    if user.is_house:
        auction = get_object_or_404(visible_auctions(user), pk=auction_id)
        return AuctionAccess(auction, None, needs_undertaking(user, auction.default))
    given = Undertaking.objects.filter(default=OuterRef("auction__default"), person=user)
    parties = parties_of(user).filter(auction=auction_id).select_related("auction__default")
    found = list(parties.annotate(has_undertaken=Exists(given)).order_by())
    if not found:
        raise Http404
    return AuctionAccess(found[0].auction, found[0], needs_undertaking=not vars(found[0])["has_undertaken"])


def needs_undertaking(user: User, default: Default) -> bool:
    """The clearing house's own staff are under its duty already. Everyone else accepts it before seeing a lot [2.7]."""
    given = Undertaking.objects.filter(default=default, person=user)
    return user.role not in (Role.MANAGER, Role.AUDITOR) and not given.exists()


def require_manager(by: User, default_id: int) -> None:
    require_role(by, Role.MANAGER)
    if by.drill not in (None, default_id):
        raise PermissionDenied("This manager exists for another drill.")


def require_trader(by: User, party: Party) -> None:
    require_role(by, Role.TRADER)
    stands_in = by.drill == party.auction.default_id and by.drill_party == party.code
    if not (by.firm_id == party.firm_id if by.firm_id else stands_in):
        raise PermissionDenied("You do not act for that firm.")
