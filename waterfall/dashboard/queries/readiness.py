"""Whether the clearing house could run an auction tomorrow."""

from dataclasses import dataclass
from datetime import datetime

from allauth.socialaccount.models import SocialAccount
from django.contrib.auth.hashers import UNUSABLE_PASSWORD_PREFIX
from django.db.models import Exists, Max, OuterRef, Q

from auctions.models import Auction, AuctionState, Submission
from dmsite.models import AuditEntry
from dmsite.records import audit
from members.models import Firm, FirmKind, Role
from members.people.queries import active_users
from members.register.queries import active_firms


@dataclass(frozen=True, slots=True)
class LastDrill:
    auction: Auction
    missed: list[Firm]
    """Left to bid for themselves, and sent nothing."""
    played_by_robots: int


@dataclass(frozen=True, slots=True)
class Readiness:
    firms: int
    without_trader: list[Firm]
    drill: LastDrill | None
    register_as_of: datetime | None
    """When the oldest of the members' figures was last entered or imported."""
    register_days: int


def readiness(now: datetime) -> Readiness:
    has_way_in = ~Q(password__startswith=UNUSABLE_PASSWORD_PREFIX) | Exists(
        SocialAccount.objects.filter(user=OuterRef("pk"))
    )
    staffed = set(active_users().filter(has_way_in, role=Role.TRADER).values_list("firm", flat=True))
    firms = list(active_firms())
    as_of = _register_as_of([firm for firm in firms if firm.kind == FirmKind.MEMBER])
    return Readiness(
        firms=len(firms),
        without_trader=[firm for firm in firms if firm.pk not in staffed],
        drill=_last_drill(now),
        register_as_of=as_of,
        register_days=max((now - as_of).days, 0) if as_of else 0,
    )


def _last_drill(now: datetime) -> LastDrill | None:
    """A drill from a case file has no real firms, so it does not count."""
    ended = Auction.objects.filter(
        default__is_drill=True,
        default__defaulter__isnull=False,
        closes_at__lte=now,
        announced_at__isnull=False,
    ).exclude(state=AuctionState.ABANDONED)
    if not (auction := ended.select_related("default").order_by("closes_at", "pk").last()):
        return None
    sent = Submission.objects.filter(party=OuterRef("pk"), by__drill=None)
    silent = auction.parties.filter(~Exists(sent), is_admitted=True, firm__in=active_firms())
    missed = Firm.objects.filter(pk__in=silent.filter(robot=None).values("firm"))
    return LastDrill(auction, list(missed), silent.exclude(robot=None).count())


def _register_as_of(members: list[Firm]) -> datetime | None:
    """An import counts for all members, as it leaves no record of those that it found unchanged."""
    entries = AuditEntry.objects.filter(action__in=["firm.added", "firm.changed", "members.imported"])
    latest = dict(entries.order_by().values_list("subject").annotate(latest=Max("at")))
    oldest = min((at for firm in members if (at := latest.get(audit.subject_key(firm)))), default=None)
    imported = latest.get(audit.subject_key(None))
    return max((at for at in (oldest, imported) if at), default=None)
