from auctions.models import Auction, Default
from dmsite.records.audit import subject_key


def audit_names() -> dict[str, str]:
    """What the audit log's page calls each default and auction."""
    rows = [*Default.objects.all(), *Auction.objects.select_related("default")]
    return {subject_key(row): str(row) for row in rows}
