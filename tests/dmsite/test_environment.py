import pytest

from dmsite.conf import environment
from dmsite.conf.paths import home_folder
from dmsite.errors import Refused

READERS = {
    "DMS_CURRENCY": lambda _: environment.currency(),
    "DMS_TIME_ZONE": lambda _: environment.time_zone(),
    "DMS_LOG_LEVEL": lambda _: environment.log_level(),
    "DMS_WEB_WORKERS": lambda _: environment.web_workers(),
    "DMS_URL": environment.site_url,
    "DMS_MAIL_FROM": lambda _: environment.mail_sender("http://127.0.0.1"),
    "REDIS_URL": lambda _: environment.redis_url(),
    "EMAIL_URL": lambda _: environment.mail_server(),
    "DATABASE_URL": environment.database,
}


@pytest.mark.parametrize(
    ("name", "value"),
    [
        ("DMS_CURRENCY", "dollars"),
        ("DMS_TIME_ZONE", "../London"),
        ("DMS_LOG_LEVEL", "DEBUG"),
        ("DMS_WEB_WORKERS", "0"),
        ("DMS_URL", "dms.test.example"),
        ("DMS_URL", "https://test.example/dms"),
        ("DMS_MAIL_FROM", "auctions"),
        ("REDIS_URL", "127.0.0.1:6379"),
        ("REDIS_URL", "redis://:hush@127.0.0.1/dms"),
        ("REDIS_URL", "redis://:hush@127.0.0.1/0?socket_timeout=5"),
        ("REDIS_URL", "redis://127.0.0.1/0?ssl_cert_reqs=required"),
        ("REDIS_URL", "rediss://127.0.0.1/0?ssl_cert_reqs=always"),
        ("REDIS_URL", "rediss://127.0.0.1/0?ssl_ca_certs=no-such-file"),
        ("DMS_MAIL_FROM", "a@[example"),
        ("EMAIL_URL", "smtp://user:hush@"),
        ("DATABASE_URL", "nonsense"),
        ("DATABASE_URL", "postgresql://dms:hush@one:5432,two:70000/dms"),
        ("DATABASE_URL", "postgresql://dms:hush@one,/dms"),
        ("DATABASE_URL", "postgresql://dms:hush@[::1/dms"),
        ("DATABASE_URL", "mysql://dms:hush@127.0.0.1/dms"),
        ("DATABASE_URL", "postgresql://dms:hush@127.0.0.1:port/dms"),
        ("DATABASE_URL", "postgresql://dms:hush@127.0.0.1"),
    ],
)
def test_a_bad_value_is_refused_by_name_and_without_its_password(monkeypatch, tmp_path, name, value):
    monkeypatch.setenv(name, value)
    with pytest.raises(Refused, match=f"^{name}: ") as refusal:
        READERS[name](tmp_path)
    assert "hush" not in str(refusal.value)


@pytest.mark.parametrize(
    ("name", "value", "expected"),
    [
        ("DMS_CURRENCY", " eur ", "EUR"),
        ("DMS_TIME_ZONE", "", "UTC"),
        ("DMS_MAIL_FROM", "Auctions <a@straße.example>", "Auctions <a@xn--strae-oqa.example>"),
        ("REDIS_URL", *["rediss://127.0.0.1/0?ssl_cert_reqs=required"] * 2),
        ("DMS_URL", "https://DMS.test.example:443/", "https://dms.test.example"),
        ("DMS_MAIL_FROM", "Auctions <a@test.example>", "Auctions <a@test.example>"),
    ],
)
def test_ordinary_spellings_are_read(monkeypatch, tmp_path, name, value, expected):
    monkeypatch.setenv(name, value)
    assert READERS[name](tmp_path) == expected


def test_a_mail_server_takes_its_usual_port_and_an_escaped_password(monkeypatch):
    monkeypatch.setenv("EMAIL_URL", "smtp+tls://dms%40house:p%2Fw@mail.test.example")
    assert environment.mail_server() == {
        "host": "mail.test.example",
        "port": 587,
        "username": "dms@house",
        "password": "p/w",
        "use_tls": True,
        "use_ssl": False,
    }


def test_a_home_that_cannot_be_made_is_refused(monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("DMS_HOME", str(tmp_path / "file" / "home"))
    with pytest.raises(Refused, match=r"^DMS_HOME: .* is not a folder that can be written"):
        home_folder()


@pytest.mark.parametrize(
    ("address", "host", "port", "wanted"),
    [
        ("dms:p%40ss@one:5432,two:5433/dms", "one,two", "5432,5433", "read-write"),
        ("dms:p%40ss@one,[::1]:5433/dms?target_session_attrs=primary", "one,::1", ",5433", "primary"),
        ("dms:p%40ss@/dms?host=one,two", "", "", "read-write"),
        ("dms:p%40ss@one:5432/dms", "one", "5432", None),
        ("dms:p%40ss@%2Frun%2Fpostgresql/dms", "/run/postgresql", "", None),
        ("dms:p%40ss@//run/postgresql/dms", "/run/postgresql", "", None),
    ],
)
def test_a_database_address_names_one_host_or_several(monkeypatch, tmp_path, address, host, port, wanted):
    monkeypatch.setenv("DATABASE_URL", f"postgresql://{address}")
    config = environment.database(tmp_path)
    assert [config[name] for name in ("USER", "PASSWORD", "HOST", "PORT", "NAME")] == [
        "dms",
        "p@ss",
        host,
        port,
        "dms",
    ]
    assert config["OPTIONS"].get("target_session_attrs") == wanted
