"""What every request goes through: rate limits, CSRF checks and protective headers.

Students get no cookie: their personal link is their identity, and works inside an LMS's frame.
A form's CSRF token signs its own page's address, and the teacher's session where there is one.
"""

import hmac
import secrets
from urllib.parse import urlsplit

from flask import Flask, Response, current_app, request, session
from flask.sessions import SecureCookieSessionInterface

from exopt.web import limits
from exopt.web.site import Refusal, current_site

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; font-src 'self'; img-src 'self'; "
    "connect-src 'self'; base-uri 'none'; form-action {forms}; frame-ancestors {frames}"
)


class _Sessions(SecureCookieSessionInterface):
    def get_cookie_secure(self, app: Flask) -> bool:
        return _is_https()


def protect(app: Flask) -> None:
    app.session_interface = _Sessions()
    app.config.update(
        MAX_CONTENT_LENGTH=limits.MAX_REQUEST_BYTES,
        MAX_FORM_MEMORY_SIZE=limits.MAX_REQUEST_BYTES,
        MAX_FORM_PARTS=None,
        PERMANENT_SESSION_LIFETIME=12 * 3600,
        SESSION_COOKIE_NAME="exopt",
        SESSION_COOKIE_SAMESITE="Lax",
    )
    app.before_request(_limit_rate)
    app.before_request(_check_csrf)
    app.after_request(_add_headers)
    app.add_template_global(csrf_token)


def sign(*parts: str) -> str:
    message = "\n".join(parts).encode()
    return hmac.new(str(current_app.secret_key).encode(), message, "sha256").hexdigest()


def same_secret(given: str, expected: str) -> bool:
    return hmac.compare_digest(given.encode(), expected.encode())


def spend(rate: limits.Rate, client: str | None = None) -> None:
    if not current_site().limiter.allows(rate, client or request.remote_addr or ""):
        raise Refusal(429, "too-fast")


def is_teacher_secret(given: str) -> bool:
    spend(limits.SIGN_IN)
    return same_secret(given.strip(), current_site().teacher_secret)


def csrf_token() -> str:
    if request.blueprint == "teacher":
        return sign("session", session.setdefault("id", secrets.token_urlsafe()))
    return sign("page", request.path)


def _limit_rate() -> None:
    token = (request.view_args or {}).get("token")
    if token and current_site().find(token):
        spend(limits.STUDENT, token)
    elif request.endpoint != "static":
        spend(limits.ADDRESS)


def _check_csrf() -> None:
    # A platform posts from its own site: LTI's signatures and one-time tickets stand in there.
    if request.method != "POST" or request.blueprint in ("lti", None):
        return
    foreign = request.headers.get("Sec-Fetch-Site", "none") not in ("same-origin", "none")
    if foreign or not same_secret(request.form.get("csrf", ""), csrf_token()):
        raise Refusal(403, "stale-form")


def _is_https() -> bool:
    """A proxy may not say so; the public address does, unless the site is reached another way."""
    public = urlsplit(current_site().url or "")
    return request.is_secure or (public.scheme == "https" and public.netloc == request.host)


def _add_headers(response: Response) -> Response:
    tool = current_site().tool
    platforms = " ".join(tool.origins) if tool and request.blueprint != "teacher" else ""
    forms = f"'self' {platforms}" if request.blueprint == "lti" and platforms else "'self'"
    headers = response.headers
    headers["Content-Security-Policy"] = _POLICY.format(forms=forms, frames=platforms or "'none'")
    headers["X-Content-Type-Options"] = "nosniff"
    headers["Referrer-Policy"] = "no-referrer"  # a personal link must not travel
    headers["X-Robots-Tag"] = "noindex"
    headers.setdefault("Cache-Control", "no-store")
    if _is_https():
        headers["Strict-Transport-Security"] = "max-age=31536000"
    return response
