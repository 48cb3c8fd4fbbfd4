"""Programs written against a release keep working. A later version may add to its interface, and no more."""

import dataclasses
import importlib
import io
import json
import os
import re
import subprocess
import sys
from decimal import Decimal
from pkgutil import resolve_name

import openpyxl
import pytest
from django.urls import is_valid_path

from tests.compatibility import interface
from tests.compatibility.comparing import without_additions

SAMPLES = {"<int:[^>]*>": "1", "<uuid:[^>]*>": "00000000-0000-4000-8000-000000000000", "<[^>]*>": "csv"}
# Each variable, a value for it, and what the settings then hold. No connection is made.
SETTINGS = {
    "DATABASE_URL": ("postgresql://127.0.0.1/kept_database", "'kept_database'"),
    "DMS_CURRENCY": ("CHF", "'CHF'"),
    "DMS_HOUSE_NAME": ("Kept Clearing", "'Kept Clearing'"),
    "DMS_IDLE_MINUTES": ("77", "= 4620"),
    "DMS_LOG_LEVEL": ("INFO", "'INFO'"),
    "DMS_MAIL_FROM": ("kept@test.example", "'kept@test.example'"),
    "DMS_OIDC_CLIENT_ID": ("kept-client", "'kept-client'"),
    "DMS_OIDC_NAME": ("Kept sign-on", "'Kept sign-on'"),
    "DMS_OIDC_SECRET": ("kept-secret", "'kept-secret'"),
    "DMS_OIDC_URL": ("https://login.test.example", "'https://login.test.example'"),
    "DMS_PROXIES": ("7", "PROXY_COUNT = 7"),
    "DMS_REQUIRE_MFA": ("no", "MFA = False"),
    "DMS_TIME_ZONE": ("Europe/Zurich", "'Europe/Zurich'"),
    "DMS_URL": ("https://dms.test.example", "'https://dms.test.example'"),
    "DMS_WEB_WORKERS": ("13", "WORKERS = 13"),
    "EMAIL_URL": ("smtp+tls://mail.test.example:2587", "2587"),
    "REDIS_URL": ("redis://127.0.0.1:6379/9", "'redis://127.0.0.1:6379/9'"),
}


@pytest.fixture(scope="module")
def released(release):
    return json.loads((release / "interface.json").read_text())


def test_every_released_address_still_has_a_view(released):
    def sample(route):
        for placeholder, value in SAMPLES.items():
            route = re.sub(placeholder, value, route)
        return route

    assert [route for route in released["routes"] if not is_valid_path(sample(route))] == []


def test_every_released_api_operation_takes_its_parameters(released):
    today = interface.operations()
    for operation, parameters in released["operations"].items():
        assert set(parameters) <= set(today[operation]), operation


@pytest.mark.django_db
def test_healthz_keeps_its_fields(client):
    assert {"database", "sweep"} <= client.get("/healthz").json().keys()


def test_every_released_command_keeps_its_flags_and_requires_no_more(released):
    for command, then in released["commands"].items():
        today = interface.usage(command)
        assert set(then["flags"]) <= set(today["flags"]), command
        assert today["required"] <= then["required"], command


def test_every_released_setting_is_read(tmp_path, request):
    given = {name: value for name, (value, _) in SETTINGS.items()}
    env = os.environ | given | {"DMS_HOME": str(tmp_path), "DJANGO_SETTINGS_MODULE": "dmsite.settings"}
    command = [sys.executable, request.config.rootpath / "manage.py", "diffsettings"]
    printed = subprocess.run(command, env=env, capture_output=True, text=True, check=True).stdout
    assert [name for name, (_, held) in SETTINGS.items() if held not in printed] == []
    assert (tmp_path / "keys" / "django.key").is_file()


def test_every_released_python_name_takes_its_arguments_and_requires_no_more(released):
    def positional(parameters):
        return [name for name, kind, _ in parameters if kind == "POSITIONAL_OR_KEYWORD"]

    for name, then in released["parameters"].items():
        today = interface.parameters(name)
        assert positional(today)[: len(positional(then))] == positional(then), name
        defaults = {parameter: default for parameter, kind, default in today if not kind.startswith("VAR_")}
        for parameter, kind, default in then:
            if kind.startswith("VAR_"):
                assert kind in [kind for _, kind, _ in today], name
            else:
                kept = defaults.pop(parameter)
                assert default in (None, kept) or (default == "..." and kept), (name, parameter)
        assert None not in defaults.values(), name


def test_every_released_class_keeps_its_attributes(released):
    for name, attributes in released["attributes"].items():
        kind = resolve_name(name)
        assert set(attributes) <= {*dir(kind), *(field.name for field in dataclasses.fields(kind))}, name


def test_a_file_with_every_released_column_reads_to_the_same_rows(released):
    for reader, file in released["files"].items():
        reading = resolve_name(reader)(file["text"].encode())
        assert (reading.faults, reading.ignored_columns) == ([], []), reader
        assert without_additions(reading.rows, file["rows"]) == file["rows"], reader


def test_a_program_declares_reads_and_writes_its_own_kind_of_file():
    from dmsite.numbers import for_typing, read_typed
    from dmsite.sheets.columns import Column, Kind, Layout
    from dmsite.sheets.reading import read
    from dmsite.sheets.writing import Table, to_csv, to_xlsx

    def build(record):
        if record.numbers["fee"] < 0:
            record.refuse("fee", "It is negative.")
        return record.texts | record.numbers

    layout = Layout(
        "fees", [Column("firm", Kind.ID, required=True), Column("fee", Kind.MONEY, True)], 9, build
    )
    table = Table("Fees", ["firm", "fee"], [["ALD", read_typed("1,250.50")], ["BIR", -1]])
    for content in (to_csv(table), to_xlsx(table)):
        reading = read(content, layout)
        assert (reading.rows, reading.row_numbers) == ([{"firm": "ALD", "fee": Decimal("1250.5")}], [2])
        assert [(fault.message, "3" in fault.field) for fault in reading.faults] == [
            ("It is negative.", True)
        ]
    assert openpyxl.load_workbook(io.BytesIO(to_xlsx(table))).sheetnames == ["Fees"]
    assert for_typing(Decimal("12.345")) == "12.3450"


def test_a_bad_case_raises_refused_with_its_faults():
    with pytest.raises(resolve_name("dmsite.errors:Refused")) as refusal:
        resolve_name("waterfall.rules:replay")({})
    assert isinstance(refusal.value, ValueError)
    assert any(fault.field and fault.message for fault in refusal.value.faults)


def test_the_wsgi_application_is_where_it_was(monkeypatch):
    # Importing it marks this process as a web process. That is undone afterwards.
    monkeypatch.setattr("dmsite.documents.chart_process._is_enabled", False)
    assert callable(importlib.import_module("dmsite.wsgi").application)
