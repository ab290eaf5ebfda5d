"""The real settings, on a data folder that is thrown away, and never on a real installation.

With IPPANN_TEST_DATABASE_URL, the tests make a database of their own on that PostgreSQL server.
"""

import atexit
import os
import shutil
import tempfile

for name in [name for name in os.environ if name.startswith("IPPANN_")]:
    if not name.startswith(("IPPANN_TEST_", "IPPANN_CORPORA")):
        del os.environ[name]
os.environ["IPPANN_DATABASE_URL"] = os.environ.get("IPPANN_TEST_DATABASE_URL", "")
os.environ["IPPANN_DATA"] = tempfile.mkdtemp(prefix="ippann-tests-")
atexit.register(shutil.rmtree, os.environ["IPPANN_DATA"], ignore_errors=True)

from ippann.settings import *  # noqa: F403
from ippann.settings import DATA_DIR, DATABASES

is_shared = os.environ.pop("IPPANN_DATABASE_URL")  # so that no command that a test runs gets it
name = f"ippann_test_{os.getpid()}" if is_shared else str(DATA_DIR / "test.sqlite3")
DATABASES["default"]["TEST"] = {"NAME": name}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
WHITENOISE_AUTOREFRESH = True  # or every test client would list all the static files
