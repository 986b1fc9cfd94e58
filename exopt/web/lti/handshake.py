"""The OpenID Connect round trip that opens an LTI launch.

pylti1p3 keeps its state in a cookie, which a browser may refuse to a frame, and never spends a
nonce. So its session is a ticket in the database, named by the state and redeemed once.
"""

from collections.abc import Mapping
from datetime import timedelta
from typing import Any
from urllib.parse import parse_qs, urlsplit

from pylti1p3.contrib.flask.message_launch import FlaskMessageLaunch
from pylti1p3.contrib.flask.oidc_login import FlaskOIDCLogin
from pylti1p3.contrib.flask.request import FlaskRequest
from pylti1p3.exception import LtiException, OIDCException, ToolConfException

from exopt.web.lti.platforms import PlatformSession, Tool
from exopt.web.site import Refusal, Site

_LOGIN_LIFETIME = timedelta(minutes=10)
# A platform's clock may run ahead of ours; the expiry and the nonce suffice against replays.
_TOKEN_CHECKS = {"verify_aud": False, "verify_iat": False, "require": ["exp"]}


def _request(parameters: Mapping[str, str], session: Any, cookies: Mapping[str, str]) -> Any:
    build: Any = FlaskRequest
    return build(cookies, session, dict(parameters), request_is_secure=True)


def begin(site: Site, tool: Tool, parameters: Mapping[str, str], launch_url: str) -> str:
    """The platform's address to which the browser must go next, by GET."""
    session: dict[str, Any] = {}
    login = FlaskOIDCLogin(_request(parameters, session, {}), tool.config)
    try:
        url: str = login.get_redirect_object(launch_url).get_redirect_url()
    except (LtiException, OIDCException, ToolConfException) as error:
        raise Refusal(400, "lti", str(error)) from None
    state = parse_qs(urlsplit(url).query)["state"][-1]
    now = site.now()
    ticket = {"session": session, "platform": [login.get_iss(), login.get_client_id()]}
    site.links.issue(f"login {state}", ticket, now, now + _LOGIN_LIFETIME)
    return url


def finish(site: Site, tool: Tool, parameters: Mapping[str, str]) -> FlaskMessageLaunch:
    """The launch, once its state, nonce, signature, audience and deployment have been checked."""
    state = parameters.get("state", "").replace("\0", "")
    ticket = site.links.redeem(f"login {state}", site.now())
    if ticket is None:
        raise Refusal(403, "lti", "this launch has expired or has already been used")
    request = _request(parameters, ticket["session"], {f"lti1p3-{state}": state})
    with PlatformSession() as http:
        launch = FlaskMessageLaunch(request, tool.config, requests_session=http)
        try:
            launch.set_jwt_verify_options(_TOKEN_CHECKS).validate()  # type: ignore[arg-type]
        except (LtiException, ToolConfException) as error:
            raise Refusal(403, "lti", str(error)[:300]) from None
        except (AttributeError, LookupError, TypeError):  # claims are read before their signature
            raise Refusal(403, "lti", "the token or the platform's key set is malformed") from None
    if [launch.get_iss(), launch.get_client_id()] != ticket["platform"]:
        raise Refusal(403, "lti", "the launch does not come from the platform that logged in")
    return launch
