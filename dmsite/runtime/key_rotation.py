"""`dms rotatekey`. It may be cut short at any point, because one transaction decides which key is in use.

The new key is written beside the old before that transaction, and renamed after it. If the rename is missed,
the next command finds the new key's fingerprint in the database, and does it.
"""

import time
from base64 import b64decode, b64encode
from collections.abc import Iterator
from dataclasses import dataclass
from datetime import timedelta
from pathlib import Path

from allauth.mfa.models import Authenticator
from cryptography.exceptions import InvalidTag
from django.apps import apps
from django.conf import settings
from django.db import connection, models, transaction

from dmsite.conf import startup
from dmsite.conf.paths import file_errors_refused
from dmsite.db import clock, locks
from dmsite.errors import require
from dmsite.models import Heartbeat, KeyFingerprint
from dmsite.records import key_files, key_history, keys
from dmsite.records.key_files import MasterKey

_KEY_COLUMNS = ("wrapped_key", "key")
_FACTOR_SECRETS = ("secret", "seed")
_WAIT_SECONDS = 5
_BETWEEN_HEARTBEATS = timedelta(seconds=3)
_STOP_FIRST = "Stop `dms serve` and `dms worker` on every host first."


@dataclass(frozen=True, slots=True)
class Rotation:
    retired_file: Path
    damaged: list[str]
    """The rows whose key the old master key did not open either. They are left as they were."""


def rotate_master_key() -> Rotation:
    require(
        KeyFingerprint._meta.db_table in connection.introspection.table_names(),
        "The database is empty, so there is no key to replace. Check DMS_HOME and DATABASE_URL.",
    )
    startup.prepare_database()
    with locks.named_lock(startup.LOCK, wait=True):
        _require_services_stopped()
        keys.check_against_database()
        retired_file, successor = key_files.keep_copy(settings.MASTER_KEY_FILE), _make_next_key()
        with transaction.atomic():
            damaged = [*_rewrap_columns(successor), *_rewrap_second_factors(successor)]
            key_history.record_rotation(successor)
            KeyFingerprint.objects.update(value=successor.fingerprint)
        key_files.finish_rotation(successor.fingerprint)
        keys.forget_master_key()
    return Rotation(retired_file, damaged)


def _require_services_stopped() -> None:
    """A process that kept the old key would store what the new one cannot open."""
    require(keys.file_lock().make_exclusive(), f"Another process is using the master key. {_STOP_FIRST}")
    deadline = time.monotonic() + _WAIT_SECONDS
    while connection.vendor == "postgresql" and _is_database_in_use():
        require(time.monotonic() < deadline, f"Another process is using the database. {_STOP_FIRST}")
        time.sleep(0.2)


def _is_database_in_use() -> bool:
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT 1 FROM pg_stat_activity WHERE datname = current_database() AND usename = session_user "
            "AND backend_type = 'client backend' AND pid <> pg_backend_pid()"
        )
        if cursor.fetchone():
            return True
    # A worker need not stay connected between its jobs.
    now = clock.now()
    return Heartbeat.objects.filter(at__range=(now - _BETWEEN_HEARTBEATS, now)).exists()


def _make_next_key() -> MasterKey:
    """One that an interrupted rotation left may have leaked since, so it is not used."""
    path = key_files.next_path()
    with file_errors_refused(path):
        if path.exists():
            key_files.keep_copy(path)
            path.unlink()
    return MasterKey(path)


def key_columns() -> list[tuple[type[models.Model], str]]:
    return [
        (model, field.name)
        for model in apps.get_models()
        for field in model._meta.local_fields
        if isinstance(field, models.BinaryField) and field.name in _KEY_COLUMNS
    ]


def _rewrap_columns(successor: MasterKey) -> Iterator[str]:
    """Yields the rows that are damaged."""
    for model, column in key_columns():
        rows = model._base_manager
        for pk, wrapped_key in list(rows.values_list("pk", column)):
            try:
                rows.filter(pk=pk).update(**{column: keys.rewrap_key(wrapped_key, successor)})
            except (InvalidTag, ValueError):
                yield f"{model._meta.verbose_name} {pk}"


def _rewrap_second_factors(successor: MasterKey) -> Iterator[str]:
    """The adapter stores each secret as its wrapped key and its ciphertext, in Base64. A passkey has none."""
    for factor in Authenticator.objects.all():
        try:
            for name in factor.data.keys() & _FACTOR_SECRETS:
                wrapped_key, sealed = factor.data[name].split()
                rewrapped = b64encode(keys.rewrap_key(b64decode(wrapped_key), successor)).decode()
                factor.data[name] = f"{rewrapped} {sealed}"
        except (InvalidTag, ValueError):
            yield f"a second factor of user {factor.user_id}"
        else:
            factor.save(update_fields=["data"])
