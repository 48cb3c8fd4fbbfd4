"""Choices on lots and bids that are only being tried. They travel in the page's address, sealed."""

import json
import zlib
from base64 import urlsafe_b64decode, urlsafe_b64encode
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from cryptography.exceptions import InvalidTag

from auctions.bidding.actions.decisions import ON_BIDS, ON_LOTS, check_choice
from auctions.case import Choice, Kind, standing_choices, with_choices
from auctions.models import Auction
from auctions.rules.case_format import CaseData
from dmsite.errors import Refused
from waterfall.cases import undecided_case

ON_THE_DESK = ON_LOTS + ON_BIDS
_LABEL = "what-if"


@dataclass(frozen=True)
class WhatIf:
    auction: Auction
    undecided: CaseData
    standing: frozenset[Choice]
    choices: frozenset[Choice]

    @property
    def differs(self) -> bool:
        return self.choices != self.standing

    @cached_property
    def case(self) -> CaseData:
        return with_choices(self.undecided, self.choices)

    @cached_property
    def token(self) -> str:
        """Empty for the decisions that stand. Sealed, because a bid's id names its bidder."""
        if not self.differs:
            return ""
        packed = zlib.compress(json.dumps(sorted(self.choices)).encode())
        return urlsafe_b64encode(self.auction.seal.close_bytes(packed, _LABEL)).decode().rstrip("=")

    def trying(self, choices: Iterable[Choice], kinds: Iterable[str] = ON_THE_DESK) -> "WhatIf":
        """These choices in place of all of those kinds. One that events have overtaken is dropped."""
        kinds = set(kinds)
        tried = {choice for choice in choices if choice.kind in kinds and self._is_possible(choice)}
        return replace(self, choices=frozenset(tried | {c for c in self.standing if c.kind not in kinds}))

    def changed(self, target: str, kinds: Iterable[str], to: Choice | None) -> "WhatIf":
        """With `to`, or nothing, in place of any choice of these kinds on that lot or bid."""
        if to:
            check_choice(self.undecided, to)
        kept = {choice for choice in self.choices if choice.target != target or choice.kind not in kinds}
        return replace(self, choices=frozenset(kept | {to} if to else kept))

    def _is_possible(self, choice: Choice) -> bool:
        try:
            check_choice(self.undecided, choice)
        except Refused:
            return choice in self.standing
        return True


def what_if_of(auction: Auction, token: str = "", *, sees_limits: bool = True) -> WhatIf:
    """Refused until the close is recorded. Switching the limits on and off would show where they lie."""
    standing = standing_choices(auction)
    what_if = WhatIf(auction, undecided_case(auction), standing, standing)
    if not token:
        return what_if
    kinds = [kind for kind in ON_THE_DESK if sees_limits or kind != Kind.OUTSIDE_LIMITS]
    return what_if.trying(_choices_in(auction, token), kinds)


def _choices_in(auction: Auction, token: str) -> list[Choice]:
    try:
        packed = auction.seal.open_bytes(urlsafe_b64decode(f"{token}=="), _LABEL)
    except (ValueError, InvalidTag):
        raise Refused(
            "This address does not hold a what-if of this auction. It may have been cut short."
        ) from None
    return [Choice(*row) for row in json.loads(zlib.decompress(packed))]
