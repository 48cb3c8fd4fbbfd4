from django.conf import settings

from dmsite.db import clock
from dmsite.house import house_name
from dmsite.records import mail
from members.models import AccessNews, Firm
from members.people import queries


def notify_access_change(firm: Firm | None, text: str) -> None:
    """Tell a firm, or else the clearing house's managers, of a change in who can act for it."""
    if text.endswith(".."):  # The sentence ends with a name such as "Cedar Markets, Inc."
        text = text[:-1]
    AccessNews.objects.create(firm=firm, at=clock.now(), text=text)
    readers = queries.active_users().filter(firm=firm) if firm else queries.managers()
    addresses = {*readers.values_list("email", flat=True), firm.email.lower() if firm else ""} - {""}
    subject = f"{house_name()}: a change of access" + (f" for {firm}" if firm else "")
    body = f"{text}\n\nIf you did not expect this, tell {house_name()} at once.\n{settings.SITE_URL}/"
    mail.queue_mail((address, subject, body) for address in sorted(addresses))
