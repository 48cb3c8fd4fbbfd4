"""The product's settings, in a home of their own. Set DMS_TEST_DATABASE_URL to test on PostgreSQL."""

import atexit
import os
import shutil
import tempfile
import uuid

os.environ["DMS_HOME"] = tempfile.mkdtemp(prefix="dms-tests-")
atexit.register(shutil.rmtree, os.environ["DMS_HOME"], ignore_errors=True)
os.environ["DATABASE_URL"] = os.environ.get("DMS_TEST_DATABASE_URL", "")
for name in ("REDIS_URL", "EMAIL_URL", "DMS_URL", "DMS_DEBUG"):
    os.environ.pop(name, None)

from dmsite.conf.paths import read_or_create_secret  # noqa: E402
from dmsite.settings import *  # noqa: E402, F403
from dmsite.settings import DATABASES, HOME, MASTER_KEY_FILE  # noqa: E402

read_or_create_secret(MASTER_KEY_FILE)

if os.environ["DATABASE_URL"]:
    # A name of its own, so that two runs can share a server.
    DATABASES["default"]["TEST"] = {"NAME": f"dms_test_{uuid.uuid4().hex[:12]}"}
    # The tests' tables are tiny and never analysed, so compiling a query would cost more than running it.
    DATABASES["default"]["OPTIONS"]["options"] += " -c synchronous_commit=off -c jit=off"
else:
    # A file, so that the threads of a live server each have their own connection.
    DATABASES["default"]["TEST"] = {"NAME": HOME / "test.sqlite3"}
    DATABASES["default"]["OPTIONS"]["init_command"] = "PRAGMA journal_mode=WAL; PRAGMA synchronous=OFF"
# Tests empty the tables, and that is no loss.
LOG_WITNESS_FILE = None
REQUIRE_MFA = False
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
