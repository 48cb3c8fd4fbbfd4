from auctions.models import Party
from dmsite.conf import limits
from dmsite.web import rate_limits


def count_submission(party: Party) -> None:
    """For the portal and the API, before the bids are read. Raises `OverLimit`."""
    most = limits.SUBMISSIONS_PER_MINUTE
    rule = f"A firm may send {most:,} submissions a minute to one auction."
    rate_limits.require_within_limit(f"party-{party.pk}", most, rule)
