"""When submissions came, and when firms were reminded. No price or size."""

from collections import Counter
from dataclasses import dataclass
from datetime import datetime, timedelta

from auctions.models import Auction, Submission
from auctions.notices.kinds import NoticeKind

MOST_PERIODS = 30
_LENGTHS = [timedelta(minutes=minutes) for minutes in (1, 2, 5, 10, 15, 30, 60, 120, 360, 720)]


@dataclass(frozen=True, slots=True)
class Period:
    start: datetime
    end: datetime
    has_begun: bool
    submissions: int
    firms: int
    """How many had submitted by its end."""


def submissions_by_period(auction: Auction, now: datetime) -> list[Period]:
    """The bidding window in equal periods. One that was entered after the close counts in the last."""
    opens_at, closes_at = auction.window
    window = closes_at - opens_at
    days = timedelta(days=window.days // MOST_PERIODS + 1)
    length = next((each for each in _LENGTHS if window <= each * MOST_PERIODS), days)
    count = max(-(-window // length), 1)
    submissions: Counter[int] = Counter()
    first: dict[int, int] = {}
    rows = Submission.objects.filter(party__auction=auction, party__is_admitted=True)
    for party, received_at in rows.values_list("party", "received_at"):
        index = min(max((received_at - opens_at) // length, 0), count - 1)
        submissions[index] += 1
        first.setdefault(party, index)
    return [
        Period(
            start=(start := opens_at + index * length),
            end=min(start + length, closes_at),
            has_begun=start <= now,
            submissions=submissions[index],
            firms=sum(each <= index for each in first.values()),
        )
        for index in range(count)
    ]


def last_reminded_at(auction: Auction) -> datetime | None:
    return auction.notices.filter(kind=NoticeKind.REMINDER.code).values_list("sent_at", flat=True).first()
