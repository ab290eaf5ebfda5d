"""Django's settings. By default, SQLite in the data folder is served on the loopback address."""

from __future__ import annotations

import os
from datetime import timedelta
from pathlib import Path

import frontend
from ippann.configuration import deployment
from ippann.configuration.data_folder import data_folder, stored_secret

DATA_DIR = data_folder()
FRONTEND_DIR = Path(frontend.__file__).parent

DEBUG = False
SECRET_KEY = os.environ.get("IPPANN_SECRET_KEY") or stored_secret(DATA_DIR / "secret-key")
ALLOWED_HOSTS = ["127.0.0.1", "localhost", "[::1]"]
ROOT_URLCONF = "ippann.urls"
USE_I18N = False
TIME_ZONE = "UTC"

PUBLIC_URL = deployment.public_url()
ENCODERS = deployment.encoders()
if PUBLIC_URL:
    ALLOWED_HOSTS.append(deployment.host_of(PUBLIC_URL))
    CSRF_TRUSTED_ORIGINS = [PUBLIC_URL]
if PUBLIC_URL.startswith("https:"):
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https")
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = ["^healthz$"]
    SECURE_HSTS_SECONDS = 180 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True

SENDS_MAIL = bool(_mail := deployment.mail())
globals().update(_mail)

INSTALLED_APPS = [
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.humanize",
    "django.contrib.messages",
    "django.contrib.sessions",
    "django.contrib.staticfiles",
    "rest_framework",
    "axes",
    "drf_spectacular",
    "ippann.accounts",
    "ippann.submissions",
    "ippann.projects",
    "ippann.schemes",
    "ippann.teams",
    "ippann.jobs",
    "ippann.rules",
    "ippann.annotation",
    "ippann.learning",
    "ippann.campaigns",
    "ippann.checking",
    "ippann.review",
    "ippann.search",
    "ippann.rulebook",
    "ippann.revisions",
    "ippann.counts",
    "ippann.transfer",
    "ippann.releases",
    "ippann.updates",
]

MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "ippann.web.middleware.content_security_policy",
    "ippann.web.middleware.Refusals",
    "ippann.web.static_files.Middleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "ippann.submissions.middleware.once",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "django.middleware.common.CommonMiddleware",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django.contrib.auth.middleware.LoginRequiredMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "axes.middleware.AxesMiddleware",
]

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [FRONTEND_DIR / "templates"],
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
                "ippann.teams.access.context",
                "ippann.parsers.readiness.context",
                "ippann.web.full_disk.context",
            ],
            "builtins": ["ippann.submissions.keys"],
            "libraries": {"numbers": "ippann.web.number_filters"},
        },
    }
]

DATABASES = {
    "default": deployment.database()
    or {
        "ENGINE": "ippann.web.sqlite",
        "NAME": DATA_DIR / "ippann.sqlite3",
        "CONN_MAX_AGE": None,
        "OPTIONS": {
            # Concurrent writers need the first three. FULL puts each commit on disk before it
            # returns, so an acknowledged action survives a power cut too. On a Mac, that also
            # takes fullfsync.
            "timeout": 30,
            "transaction_mode": "IMMEDIATE",
            "init_command": "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA fullfsync=ON",
        },
    }
}
BROKER_URL = deployment.broker_url()  # if blank, a file in the data folder
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

AUTH_USER_MODEL = "accounts.User"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": "django.contrib.auth.password_validation.MinimumLengthValidator"},
    {"NAME": "django.contrib.auth.password_validation.CommonPasswordValidator"},
]
AUTHENTICATION_BACKENDS = [
    "axes.backends.AxesStandaloneBackend",
    "django.contrib.auth.backends.ModelBackend",
]
# By name and address together, so that nobody can lock a colleague out from elsewhere.
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_RESET_ON_SUCCESS = AXES_DISABLE_ACCESS_LOG = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = AXES_ENABLE_ADMIN = False
AXES_LOCKOUT_TEMPLATE = "accounts/locked.html"
SESSION_ENGINE = "ippann.accounts.sessions"
LOGIN_URL = LOGOUT_REDIRECT_URL = "login"
LOGIN_REDIRECT_URL = "projects"

STATIC_URL = "/static/"
STATICFILES_DIRS = [FRONTEND_DIR / "static"]
WHITENOISE_USE_FINDERS = True  # served from the installed package, with no collectstatic step
WHITENOISE_MAX_AGE = 0  # for addresses with no fingerprint, since an upgrade may change them
STORAGES = {
    "default": {"BACKEND": "django.core.files.storage.FileSystemStorage"},
    "staticfiles": {"BACKEND": "ippann.web.static_files.Storage"},
}

MAX_UPLOAD_BYTES = 256 * 2**20
DATA_UPLOAD_MAX_MEMORY_SIZE = 32 * 2**20
DATA_UPLOAD_MAX_NUMBER_FILES = 500  # a zip holds more
FILE_UPLOAD_HANDLERS = [
    "django.core.files.uploadhandler.MemoryFileUploadHandler",
    "ippann.web.upload_spool.SpoolingHandler",
]

REST_FRAMEWORK = {
    "DEFAULT_AUTHENTICATION_CLASSES": [
        "ippann.accounts.tokens.Authentication",
        "rest_framework.authentication.SessionAuthentication",
    ],
    "DEFAULT_PERMISSION_CLASSES": ["rest_framework.permissions.IsAuthenticated"],
    "DEFAULT_RENDERER_CLASSES": ["rest_framework.renderers.JSONRenderer"],
    "DEFAULT_CONTENT_NEGOTIATION_CLASS": "ippann.web.rest.FirstRenderer",
    "DEFAULT_PAGINATION_CLASS": "ippann.web.rest.Pagination",
    "DEFAULT_SCHEMA_CLASS": "drf_spectacular.openapi.AutoSchema",
    "URL_FORMAT_OVERRIDE": None,
    "EXCEPTION_HANDLER": "ippann.web.rest.exception_handler",
}
SPECTACULAR_SETTINGS = {
    "TITLE": "ippann",
    "VERSION": "1",
    "COMPONENT_SPLIT_REQUEST": True,
    "ENUM_NAME_OVERRIDES": {
        "DocumentKind": "ippann.projects.models.Kind",
        "LabelKind": "ippann.projects.models.LabelKind",
        "JobState": "ippann.jobs.models.State",
        "RevisionState": "ippann.revisions.models.Revision.State",
    },
    "SERVE_INCLUDE_SCHEMA": False,
}

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "handlers": {
        "console": {"class": "logging.StreamHandler", "level": "ERROR"},
        "warnings": {"class": "logging.StreamHandler", "level": "WARNING"},
    },
    "loggers": {
        # It only warns when it stops accepting connections. A queue of requests is ordinary.
        "waitress": {"handlers": ["warnings"], "propagate": False},
        "waitress.queue": {"level": "ERROR"},
    },
    "root": {"handlers": ["console"]},
}
