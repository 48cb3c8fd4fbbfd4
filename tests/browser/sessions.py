from django.conf import settings
from django.test import Client

from tests.members import factories


def sign_in_browser(page, server, person):
    """Sign the browser in as this person, in place of whoever it was."""
    session = factories.sign_in(Client(), person).session
    page.context.add_cookies(
        [{"name": settings.SESSION_COOKIE_NAME, "value": session.session_key, "url": server.url}]
    )
    return page
