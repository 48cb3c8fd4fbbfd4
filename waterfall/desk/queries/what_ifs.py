"""Choices on lots and bids that are only being tried. They travel in the page's address, sealed."""

import json
import zlib
from base64 import urlsafe_b64decode, urlsafe_b64encode
from collections.abc import Iterable
from dataclasses import dataclass, replace
from functools import cached_property

from cryptography.exceptions import InvalidTag

from auctions.bidding.decision_checks import BID_DECISIONS, LOT_DECISIONS, check_choice
from auctions.case import DecisionChoice, DecisionKind, choices_in_force
from auctions.models import Auction
from auctions.rules.case_format import CaseData
from dmsite.errors import Refused
from waterfall.cases import CaseInputs, load_inputs

WHAT_IF_KINDS = LOT_DECISIONS + BID_DECISIONS
_LABEL = "what-if"


@dataclass(frozen=True)
class WhatIf:
    auction: Auction
    inputs: CaseInputs
    in_force: frozenset[DecisionChoice]
    choices: frozenset[DecisionChoice]

    @property
    def undecided(self) -> CaseData:
        return self.inputs.undecided

    @property
    def differs(self) -> bool:
        return self.choices != self.in_force

    @cached_property
    def case(self) -> CaseData:
        """A page takes it from its `ResultSource` instead: with customer accounts, this clears every lot."""
        return self.inputs.decided(self.choices)

    @cached_property
    def token(self) -> str:
        """Empty for the decisions that stand. Sealed, because a bid's id names its bidder."""
        if not self.differs:
            return ""
        packed = zlib.compress(json.dumps(sorted(self.choices)).encode())
        return urlsafe_b64encode(self.auction.cipher.encrypt_bytes(packed, _LABEL)).decode().rstrip("=")

    def with_choices(
        self, choices: Iterable[DecisionChoice], kinds: Iterable[str] = WHAT_IF_KINDS
    ) -> "WhatIf":
        """These choices in place of all of those kinds. One that events have overtaken is dropped."""
        kinds = set(kinds)
        tried = {choice for choice in choices if choice.kind in kinds and self._is_possible(choice)}
        return replace(self, choices=frozenset(tried | {c for c in self.in_force if c.kind not in kinds}))

    def changed(self, target: str, kinds: Iterable[str], to: DecisionChoice | None) -> "WhatIf":
        """With `to`, or nothing, in place of any choice of these kinds on that lot or bid."""
        if to:
            check_choice(self.undecided, to)
        kept = {choice for choice in self.choices if choice.target != target or choice.kind not in kinds}
        return replace(self, choices=frozenset(kept | {to} if to else kept))

    def _is_possible(self, choice: DecisionChoice) -> bool:
        try:
            check_choice(self.undecided, choice)
        except Refused:
            return choice in self.in_force
        return True


def load_what_if(auction: Auction, token: str = "", *, can_see_limits: bool = True) -> WhatIf:
    """Refused until the close is recorded. Switching the limits on and off would show where they lie."""
    standing = choices_in_force(auction)
    what_if = WhatIf(auction, load_inputs(auction), standing, standing)
    if not token:
        return what_if
    kinds = [kind for kind in WHAT_IF_KINDS if can_see_limits or kind != DecisionKind.OUTSIDE_LIMITS]
    return what_if.with_choices(_decode_choices(auction, token), kinds)


def _decode_choices(auction: Auction, token: str) -> list[DecisionChoice]:
    try:
        packed = auction.cipher.decrypt_bytes(urlsafe_b64decode(f"{token}=="), _LABEL)
    except (ValueError, InvalidTag):
        raise Refused(
            "This address does not hold a what-if of this auction. It may have been cut short."
        ) from None
    return [DecisionChoice(*row) for row in json.loads(zlib.decompress(packed))]
