"""When the server had all of a request."""

import time
import uuid
from dataclasses import dataclass, field
from datetime import datetime

from django.http import HttpRequest

from dmsite.db import clock

# No header can set this: a header's key in the environment begins with HTTP_.
ENVIRON_KEY = "dmsite.arrival"


@dataclass(slots=True)
class Arrival:
    monotonic: float = field(default_factory=time.monotonic)
    id: uuid.UUID = field(default_factory=uuid.uuid4)
    """The same in every attempt at this request, so that what it stores is stored once."""
    moment: datetime | None = None
    """On the database's clock, once that is known."""

    @property
    def at(self) -> datetime:
        if self.moment is None:
            self.moment = clock.moment_of(self.monotonic)
        return self.moment


def arrival_of(request: HttpRequest) -> Arrival:
    """A request that nothing has timed arrives now."""
    arrival: Arrival = request.META.setdefault(ENVIRON_KEY, Arrival())
    return arrival
