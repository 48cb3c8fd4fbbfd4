from datetime import timedelta

import pytest
import time_machine
from django.utils import timezone

from dmsite.db import clock
from dmsite.runtime import scheduler
from dmsite.web import health

pytestmark = pytest.mark.django_db


def test_health_follows_the_heartbeat(client, settings, tmp_path):
    settings.HOME = tmp_path
    assert client.get("/healthz").status_code == 503
    health.record_heartbeat()
    assert client.get("/healthz").status_code == 200
    assert not scheduler.is_late()

    clock.move_to(clock.now() + timedelta(seconds=15))
    with time_machine.travel(timezone.now() + timedelta(seconds=15)):
        assert scheduler.is_late()
        assert client.get("/healthz").json() == {"database": "ok", "sweep": "late"}
