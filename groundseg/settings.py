"""Settings come from the environment; docs/running.md lists the variables."""

import base64
import secrets
from importlib.util import find_spec
from pathlib import Path

import django_stubs_ext
import environ
from redis.backoff import NoBackoff
from redis.retry import Retry

from groundseg.data_dir import DataDir, bundled

django_stubs_ext.monkeypatch()
env = environ.Env()
_data = DataDir.open()

DATA_DIR = _data.path
DEBUG = env.bool("GROUNDSEG_DEBUG", default=False)
SECRET_KEY = env.str("GROUNDSEG_SECRET_KEY", default="") or _data.secret("secret.key")
# The first encrypts mission keys; all of them decrypt.
ENCRYPTION_KEYS = env.list("GROUNDSEG_ENCRYPTION_KEYS", default=[]) or (
    _data.secret("encryption.key", lambda: base64.urlsafe_b64encode(secrets.token_bytes(32)).decode()).split()
)
ALLOWED_HOSTS = env.list("GROUNDSEG_ALLOWED_HOSTS", default=["localhost", "127.0.0.1", "[::1]"])
CSRF_TRUSTED_ORIGINS = env.list("GROUNDSEG_TRUSTED_ORIGINS", default=[])

if env.str("DATABASE_URL", default=""):
    DATABASES = {"default": env.db_url("DATABASE_URL")}
else:
    DATABASES = {"default": {"ENGINE": "django.db.backends.sqlite3", "NAME": DATA_DIR / "groundseg.sqlite3"}}
if DATABASES["default"]["ENGINE"].endswith("sqlite3"):
    # A full sync, because a command's state must be on disk before the command is on the air.
    DATABASES["default"]["OPTIONS"] = {
        "transaction_mode": "IMMEDIATE",
        "timeout": 30,
        "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA cache_size=-65536",
    }
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

# Empty until the embedded broker has first run; the database can be managed without one.
REDIS_URL = env.str("REDIS_URL", default="") or _data.broker_url or ""
# The broker as stations reach it, if that is not how the Core does.
STATION_REDIS_URL = env.str("GROUNDSEG_STATION_REDIS_URL", default="") or REDIS_URL
CHANNEL_LAYERS = (
    {
        "default": {
            "BACKEND": "channels_redis.pubsub.RedisPubSubChannelLayer",
            "CONFIG": {"hosts": [REDIS_URL]},
        }
    }
    if REDIS_URL
    else {}
)

# It holds only the counts of rate limits.
CACHES = {
    "default": {
        "BACKEND": "django.core.cache.backends.redis.RedisCache",
        "LOCATION": REDIS_URL,
        "KEY_PREFIX": "core",
        "OPTIONS": {"socket_timeout": 1, "socket_connect_timeout": 1, "retry": Retry(NoBackoff(), 0)},
    }
    if REDIS_URL
    else {"BACKEND": "django.core.cache.backends.locmem.LocMemCache"}
}

INSTALLED_APPS = [
    "commands",
    "telemetry",
    "passes",
    "stations",
    "missions",
    "django.contrib.admin",
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django_filters",
    "django_htmx",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "servestatic.middleware.ServeStaticMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
]
ROOT_URLCONF = "groundseg.urls"
ASGI_APPLICATION = "groundseg.asgi.application"
TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [bundled("templates")],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ]
        },
    }
]

# uplot is located, not imported: importing it would load IPython.
_uplot = find_spec("uplot")
STATIC_URL = "/static/"
STATICFILES_DIRS = [bundled("static"), ("uplot", Path(str(_uplot and _uplot.origin)).parent / "static")]
SERVESTATIC_USE_FINDERS = True

PASSWORD_HASHERS = ["django.contrib.auth.hashers.Argon2PasswordHasher"]
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"django.contrib.auth.password_validation.{name}Validator"}
    for name in ("UserAttributeSimilarity", "MinimumLength", "CommonPassword", "NumericPassword")
]
LOGIN_URL = "login"
LOGIN_REDIRECT_URL = LOGOUT_REDIRECT_URL = "/"

# For example smtp+tls://user:password@mail.example.org:587
vars().update(env.email_url("GROUNDSEG_EMAIL_URL", default="smtp://localhost:25"))
DEFAULT_FROM_EMAIL = env.str("GROUNDSEG_EMAIL_FROM", default="groundseg@localhost")
EMAIL_TIMEOUT = 10

# The address of these pages as stations reach it, if not the one that their administrator uses.
PUBLIC_URL = env.str("GROUNDSEG_URL", default="").rstrip("/")
STATION_QUOTA_GB = env.float("GROUNDSEG_STATION_QUOTA_GB", default=50)

CELESTRAK_URL = env.str("GROUNDSEG_CELESTRAK_URL", default="https://celestrak.org")
SPACETRACK_URL = env.str("GROUNDSEG_SPACETRACK_URL", default="https://www.space-track.org")
SPACETRACK_USER = env.str("GROUNDSEG_SPACETRACK_USER", default="")
SPACETRACK_PASSWORD = env.str("GROUNDSEG_SPACETRACK_PASSWORD", default="")
SATNOGS_DB_URL = env.str("GROUNDSEG_SATNOGS_DB_URL", default="https://db.satnogs.org")
SATNOGS_DB_TOKEN = env.str("GROUNDSEG_SATNOGS_DB_TOKEN", default="")

TIME_ZONE = "UTC"
USE_TZ = True
USE_I18N = False
LANGUAGE_CODE = "en-gb"

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "missions.api.authentication.TokenAuthentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    # A view that states no rule of its own is closed to all but administrators.
    "DEFAULT_PERMISSION_CLASSES": ["missions.api.permissions.IsSiteAdministrator"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_PAGINATION_CLASS": "missions.api.paging.Paging",
    "DEFAULT_FILTER_BACKENDS": ["django_filters.rest_framework.DjangoFilterBackend"],
    "DEFAULT_SCHEMA_CLASS": "missions.api.schema.AutoSchema",
    "EXCEPTION_HANDLER": "missions.api.errors.handle",
    # `format` belongs to the routes that export.
    "URL_FORMAT_OVERRIDE": None,
}
SPECTACULAR_SETTINGS = {
    "TITLE": "groundseg",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "SERVE_INCLUDE_SCHEMA": False,
    "COMPONENT_SPLIT_REQUEST": True,
    "ENUM_NAME_OVERRIDES": {"CommandStateEnum": "commands.models.State"},
    "SWAGGER_UI_DIST": "SIDECAR",
    "SWAGGER_UI_FAVICON_HREF": "SIDECAR",
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"stderr": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["stderr"], "level": env.str("GROUNDSEG_LOG_LEVEL", default="WARNING").upper()},
    "loggers": {"django": {"handlers": [], "level": "ERROR"}},
}
