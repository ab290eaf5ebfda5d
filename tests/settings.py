"""The real settings, on a data folder that is thrown away."""

import atexit
import os
import shutil
import tempfile

os.environ["IPPANN_DATA"] = tempfile.mkdtemp(prefix="ippann-tests-")
atexit.register(shutil.rmtree, os.environ["IPPANN_DATA"], ignore_errors=True)

from ippann.settings import *  # noqa: F403
from ippann.settings import DATA_DIR, DATABASES

DATABASES["default"]["TEST"] = {"NAME": str(DATA_DIR / "test.sqlite3")}
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
