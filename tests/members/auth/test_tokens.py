from datetime import timedelta

from django.core import serializers

from dmsite.db import clock
from members.auth import tokens
from members.auth.queries import find_valid_token
from members.models import Token, User
from tests.members import factories


def test_a_token_is_shown_once_found_in_one_query_and_revoked(client, trader, django_assert_num_queries):
    page = factories.sign_in(client, trader).post("/accounts/tokens/new/", {"name": "Engine", "lasts": 7})
    secret = page.context["secret"]
    assert secret not in client.get("/accounts/tokens/").text + serializers.serialize(
        "json", Token.objects.all()
    )
    with django_assert_num_queries(1):
        token = find_valid_token(secret)
        assert (token.user, token.user.firm_id) == (trader, trader.firm_id)
    assert token.expires_at - token.created_at == timedelta(days=7)
    client.post(f"/accounts/tokens/{token.pk}/revoke/")
    assert find_valid_token(secret) is None


def test_an_expired_token_or_an_inactive_persons_is_no_token(manager, trader):
    brief = tokens.make_token(by=manager, name="T", lasts=timedelta(hours=1))
    lasting = tokens.make_token(by=trader, name="T", lasts=timedelta(days=1))
    clock.move_to(clock.now() + timedelta(hours=2))
    assert find_valid_token(brief) is None
    assert find_valid_token(lasting)
    User.objects.update(is_active=False)
    assert find_valid_token(lasting) is None


def test_not_even_a_manager_reaches_anothers_token(console, trader):
    tokens.make_token(by=trader, name="Engine", lasts=timedelta(days=1))
    assert "Engine" not in console.get("/accounts/tokens/").text
    assert console.post(f"/accounts/tokens/{Token.objects.get().pk}/revoke/").status_code == 404
