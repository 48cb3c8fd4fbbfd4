import pytest
from prometheus_client.parser import text_string_to_metric_families

pytestmark = pytest.mark.django_db


def sample(text, metric, **labels):
    samples = (each for family in text_string_to_metric_families(text) for each in family.samples)
    return sum(
        each.value for each in samples if each.name == metric and labels.items() <= each.labels.items()
    )


def test_metrics_are_off_without_a_token_and_closed_to_a_wrong_one(client, settings):
    assert client.get("/metrics", headers={"Authorization": "Bearer "}).status_code == 404
    settings.METRICS_TOKEN = "scrape"
    for header in ("", "Bearer", "Bearer scrap", "Basic scrape", "Bearer é"):
        assert client.get("/metrics", headers={"Authorization": header}).status_code == 401


def test_a_request_is_counted_by_its_route_with_nothing_that_was_sent(client, settings):
    settings.METRICS_TOKEN = "scrape"
    for address in ("/accounts/tokens/271828/revoke/?q=SECRET", "/SECRET"):
        client.get(address)
    client.generic("SECRET", "/")
    text = client.get("/metrics", headers={"Authorization": "Bearer scrape"}).text
    assert sample(text, "dms_requests_total", route="accounts/tokens/<int:pk>/revoke/", status="302") == 1
    assert sample(text, "dms_requests_total", method="other") == 1
    assert "SECRET" not in text
