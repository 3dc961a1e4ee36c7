"""The product's settings, kept away from the data folder and the broker of whoever runs the tests."""

import atexit
import os
import shutil
import tempfile

_folder = tempfile.mkdtemp(prefix="haulplan-tests-")
atexit.register(shutil.rmtree, _folder, ignore_errors=True)
os.environ["HAULPLAN_DATA"] = _folder
os.environ.pop("REDIS_URL", None)

from haulplan.settings import *  # noqa: E402, F403
from haulplan.settings import DATA_FOLDER, DATABASES  # noqa: E402

if "sqlite" in DATABASES["default"]["ENGINE"]:
    # In a file, as in use: a database in memory has no WAL, so threads would lock each other out.
    DATABASES["default"]["TEST"] = {"NAME": DATA_FOLDER / "test.sqlite3"}
REQUESTS_PER_MINUTE = 0  # tests reuse the ids of users
WHITENOISE_AUTOREFRESH = True  # or every test client would list all static files first
PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
