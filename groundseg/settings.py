"""Settings come from the environment; docs/deployment.md lists the variables."""

import base64
import secrets
from datetime import timedelta
from importlib.util import find_spec
from pathlib import Path
from urllib.parse import parse_qsl, urlencode, urlsplit

import django_stubs_ext
import environ
from redis.backoff import NoBackoff
from redis.retry import Retry

from groundseg.data_dir import DataDir, bundled
from groundseg.logs import log_settings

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

# The address of these pages as others reach it. If it is HTTPS, nothing is served in the clear.
PUBLIC_URL = env.str("GROUNDSEG_URL", default="").rstrip("/").removesuffix(":443")
ALLOWED_HOSTS += filter(None, [urlsplit(PUBLIC_URL).hostname])
SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = PUBLIC_URL.startswith("https:")
SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = SECURE_SSL_REDIRECT
SECURE_HSTS_SECONDS = 365 * 86_400 if SECURE_SSL_REDIRECT else 0
SECURE_REDIRECT_EXEMPT = [r"^healthz$", r"^metrics$", r"^static/"]
CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "img-src": ["'self'", "data:"],
        "form-action": ["'self'"],
        **{name: ["'none'"] for name in ("object-src", "base-uri", "frame-ancestors")},
    }
}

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
else:
    # Without these, a database server that has vanished is waited for as long as TCP allows.
    _patience = {"connect_timeout": 5, "keepalives_idle": 10, "keepalives_interval": 3, "keepalives_count": 3}
    DATABASES["default"]["OPTIONS"] = _patience | DATABASES["default"].get("OPTIONS", {})
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

# Empty until the embedded broker has first run; the database can be managed without one.
REDIS_URL = env.str("REDIS_URL", default="") or _data.broker_url or ""
if (_broker := urlsplit(REDIS_URL)).scheme == "rediss":
    # Celery would otherwise take any certificate.
    _checked = {"ssl_cert_reqs": "required", **dict(parse_qsl(_broker.query))}
    REDIS_URL = _broker._replace(query=urlencode(_checked)).geturl()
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
    "axes",
    "csp",
    "django_filters",
    "django_htmx",
    "django_otp",
    "django_otp.plugins.otp_totp",
    "drf_spectacular",
    "drf_spectacular_sidecar",
    "rest_framework",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "servestatic.middleware.ServeStaticMiddleware",
    "csp.middleware.CSPMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "missions.middleware.ScreenRequests",
    "missions.middleware.renew_sessions",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "django_htmx.middleware.HtmxMiddleware",
    "axes.middleware.AxesMiddleware",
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
SESSION_COOKIE_AGE = 30 * 60
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
# By name and address together, so that a stranger cannot lock an operator out before a pass.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_ON_SUCCESS = AXES_DISABLE_ACCESS_LOG = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = AXES_ENABLE_ADMIN = False
AXES_LOCKOUT_CALLABLE = "missions.pages.login.locked_out"
AXES_CLIENT_IP_CALLABLE = "missions.throttle.network_address"
AXES_SENSITIVE_PARAMETERS = ["code"]
OTP_TOTP_ISSUER = "groundseg"
OTP_ADMIN_HIDE_SENSITIVE_DATA = True

# For example smtp+tls://user:password@mail.example.org:587
vars().update(env.email_url("GROUNDSEG_EMAIL_URL", default="smtp://localhost:25"))
DEFAULT_FROM_EMAIL = env.str("GROUNDSEG_EMAIL_FROM", default="groundseg@localhost")
EMAIL_TIMEOUT = 10

RECORDING_DAYS = env.float("GROUNDSEG_RECORDING_DAYS", default=0)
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
    "DEFAULT_PARSER_CLASSES": [
        "missions.api.parsers.JSONParser",
        "rest_framework.parsers.FormParser",
        "rest_framework.parsers.MultiPartParser",
    ],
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

LOGGING = log_settings()
