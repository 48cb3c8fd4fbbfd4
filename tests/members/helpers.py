"""Reading pages, mails and the log as a person would."""

import base64
import html
import json
import re
import time

from cryptography.hazmat.primitives.hashes import SHA1
from cryptography.hazmat.primitives.twofactor.totp import TOTP

from dmsite.models import AuditEntry, Mail
from tests.members import factories

NEW_PASSWORD = "copper lantern meadow"


def page_text(response):
    return " ".join(html.unescape(re.sub(r"<[^>]+>", " ", response.text)).split())


def link_in(text):
    return found[0] if (found := re.search(r"/accounts/link/\?key=[\w-]+", text)) else None


def mails_to(address):
    return [mail.body for mail in Mail.objects.filter(to=address).order_by("pk")]


def audit_details(action):
    return [json.loads(entry.details) for entry in AuditEntry.objects.filter(action=action)]


def choose_password(client, link, password=NEW_PASSWORD):
    return client.post(link, {"password": password, "again": password})


def post_login(client, user, password=factories.PASSWORD, **options):
    return client.post("/accounts/login/", {"login": user.email, "password": password}, **options)


def is_signed_in(client):
    return client.get("/accounts/tokens/").status_code == 200


def totp_code(key, periods_ahead=0):
    """What an authenticator app would show [RFC 6238]."""
    app = TOTP(base64.b32decode(key), 6, SHA1(), 30)
    return app.generate(time.time() + 30 * periods_ahead).decode()
