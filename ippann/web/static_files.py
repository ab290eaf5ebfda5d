"""Pages name their scripts and styles by content, so that a browser can keep them for good.

Otherwise it would ask after forty files for every sentence. The fingerprint is a folder in the
address, which a module's relative imports inherit, so there is no build step.
"""

from __future__ import annotations

from functools import cache
from hashlib import sha256
from pathlib import Path

from django.conf import settings
from django.contrib.staticfiles.storage import StaticFilesStorage
from django.http import HttpRequest, HttpResponseBase
from whitenoise.middleware import WhiteNoiseMiddleware  # type: ignore[import-untyped]

_FOR_GOOD = "max-age=31536000, public, immutable"


@cache
def fingerprint(folder: Path) -> str:
    digest = sha256()
    for path in sorted(path for path in folder.rglob("*") if path.is_file()):
        digest.update(path.relative_to(folder).as_posix().encode() + path.read_bytes())
    return digest.hexdigest()[:12]


def _own_fingerprint() -> str:
    return fingerprint(settings.FRONTEND_DIR / "static")


class Storage(StaticFilesStorage):
    def url(self, name: str | None) -> str:
        return super().url(f"{_own_fingerprint()}/{name}")


class Middleware(WhiteNoiseMiddleware):  # type: ignore[misc]
    """Serves each file under the fingerprint, and under its plain address too."""

    def __call__(self, request: HttpRequest) -> HttpResponseBase:
        folder = f"{self.static_prefix}{_own_fingerprint()}/"
        if is_fingerprinted := request.path_info.startswith(folder):
            request.path_info = self.static_prefix + request.path_info.removeprefix(folder)
        response: HttpResponseBase = super().__call__(request)
        if is_fingerprinted and response.status_code in (200, 304):
            response["Cache-Control"] = _FOR_GOOD
        return response
