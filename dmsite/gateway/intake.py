"""What the gateway asks of the app that takes bids. The setting INTAKE names the class."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

from dmsite.gateway.arrivals import Arrival
from dmsite.gateway.gaps import Gaps
from dmsite.gateway.requests import Credential


@dataclass(frozen=True, slots=True)
class Unanswered:
    """A submission that the server could not take."""

    credential: Credential
    path: str
    arrival: Arrival


class Intake(Protocol):
    """One web process's. The first two methods are quick; the others use the database."""

    gaps: Gaps

    def takes_bids(self, method: str, path: str) -> bool: ...

    def is_submission(self, method: str, body: bytes) -> bool:
        """Of a request to an address that takes bids."""

    def identify(self, credential: Credential) -> str:
        """Whose queue this request joins, or "" for nobody's. It grants nothing."""

    def report(self, answered_to: float, unanswered: Sequence[Unanswered], *, is_last: bool) -> None:
        """Record that every other submission from before that monotonic time has been answered."""
