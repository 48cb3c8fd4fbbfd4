"""One person's view of one auction, which every page of it is given."""

from dataclasses import dataclass
from datetime import datetime

from django.http import Http404

from auctions.models import Auction, Party, State
from auctions.preconditions import Gate, Offers
from members.models import User


@dataclass(frozen=True, slots=True)
class Sight:
    """One person's view of one auction, at one moment."""

    user: User
    auction: Auction
    party: Party | None
    """Their firm's place in it. None for someone at the house."""
    now: datetime

    @property
    def state(self) -> State:
        return self.auction.state_at(self.now)

    @property
    def can(self) -> Offers:
        return Offers(self.auction, self.now)

    @property
    def own(self) -> Party:
        if self.party is None:
            raise Http404
        return self.party

    @property
    def is_admitted(self) -> bool:
        """A direct customer sees nothing of the lots until it is."""
        return self.party is None or self.party.is_admitted

    def why_not(self, gate: Gate) -> str:
        return gate(self.auction, self.now)
