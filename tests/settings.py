"""The product's settings on a scratch data directory. TEST_DATABASE_URL selects PostgreSQL."""

import atexit
import os
import shutil
import tempfile

_scratch = tempfile.mkdtemp(prefix="groundseg-tests-")
atexit.register(shutil.rmtree, _scratch, ignore_errors=True)
os.environ.pop("REDIS_URL", None)
os.environ["GROUNDSEG_DATA_DIR"] = _scratch
os.environ["DATABASE_URL"] = os.environ.get("TEST_DATABASE_URL", "")

from groundseg.settings import *  # noqa: E402, F403

# Processes that tests start choose their own.
del os.environ["GROUNDSEG_DATA_DIR"], os.environ["DATABASE_URL"]

PASSWORD_HASHERS = ["django.contrib.auth.hashers.MD5PasswordHasher"]
STATION_REDIS_URL = "redis://127.0.0.1:6379/0"
# No test may reach the real services.
CELESTRAK_URL = SPACETRACK_URL = SATNOGS_DB_URL = "http://127.0.0.1:9"
# It lists every static file for each new client. The tests of real processes cover it.
MIDDLEWARE.remove("servestatic.middleware.ServeStaticMiddleware")  # noqa: F405
