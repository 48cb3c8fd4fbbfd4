"""One person's view of one auction, which every page of it is given."""

from dataclasses import dataclass
from datetime import datetime

from django.core.exceptions import PermissionDenied
from django.http import Http404

from auctions.models import Auction, AuctionState, Lot, Party
from auctions.parties.queries.barred_lots import barred_lot_codes
from auctions.preconditions import AvailableActions, Precondition
from members.models import User


@dataclass(frozen=True, slots=True)
class AuctionContext:
    """One person's view of one auction, at one moment."""

    user: User
    auction: Auction
    party: Party | None
    """Their firm's place in it. None for someone at the clearing house."""
    now: datetime

    @property
    def state(self) -> AuctionState:
        return self.auction.state_at(self.now)

    @property
    def can(self) -> AvailableActions:
        return AvailableActions(self.auction, self.now)

    @property
    def own_party(self) -> Party:
        if self.party is None:
            raise Http404
        return self.party

    @property
    def is_admitted(self) -> bool:
        """A direct customer sees nothing of the lots until it is."""
        return self.party is None or self.party.is_admitted

    def barred_lots(self) -> frozenset[str]:
        """The codes of the lots that their firm may not read."""
        return barred_lot_codes(self.party)

    def require_readable(self, lot: Lot) -> None:
        if lot.code in self.barred_lots():
            raise PermissionDenied(f"Your firm is barred from lot {lot.code}, so it cannot read it.")

    def unavailable_reason(self, precondition: Precondition) -> str:
        return precondition(self.auction, self.now)
