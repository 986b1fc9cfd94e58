"""An LTI 1.3 platform that behaves as Moodle 4.5 does, written with PyJWT and not pylti1p3."""

import json
import secrets
import time
from datetime import datetime
from functools import cache
from html import escape

import jwt
from cryptography.hazmat.primitives.asymmetric import rsa
from flask import Flask, abort, request

from exopt.web.lti.platforms import Platform

CLAIM = "https://purl.imsglobal.org/spec/lti/claim/"
LINKING = "https://purl.imsglobal.org/spec/lti-dl/claim/"
GRADES = "https://purl.imsglobal.org/spec/lti-ags/claim/endpoint"
SCORE = "https://purl.imsglobal.org/spec/lti-ags/scope/score"
ROLE = "http://purl.imsglobal.org/vocab/lis/v2/membership#"
CLIENT = "client-1"


@cache
def private_key(name):
    return rsa.generate_private_key(public_exponent=65537, key_size=2048)


class Moodle:
    def __init__(self):
        self.url = self.tool_url = self.tool_key = None
        self.messages, self.tokens = {}, set()
        self.scores, self.items = [], []
        self.outages = 0
        self.app = Flask(__name__)
        self.app.get("/course/<hint>")(self.course)
        self.app.get("/auth.php")(self.authorise)
        self.app.get("/certs.php")(self.certificates)
        self.app.post("/token.php")(self.token)
        self.app.post("/lineitems/1/lineitem/scores")(self.score)
        self.app.post("/contentitem_return.php")(self.content)

    @property
    def registration(self):
        return Platform(
            issuer=self.url,
            client_id=CLIENT,
            deployments=["1"],
            auth_url=f"{self.url}/auth.php",
            token_url=f"{self.url}/token.php",
            keys_url=f"{self.url}/certs.php",
        )

    def resource(self, assignment, user="7", role="Learner", number="", **claims):
        return {
            "sub": user,
            f"{CLAIM}message_type": "LtiResourceLinkRequest",
            f"{CLAIM}roles": [ROLE + role],
            f"{CLAIM}resource_link": {"id": "1"},
            f"{CLAIM}custom": {"assignment": assignment} if assignment else {},
            f"{CLAIM}lis": {"person_sourcedid": number},
            GRADES: {"scope": [SCORE], "lineitem": f"{self.url}/lineitems/1/lineitem?type_id=1"},
            **claims,
        }

    def linking(self, role="Instructor"):
        return {
            "sub": "2",
            f"{CLAIM}message_type": "LtiDeepLinkingRequest",
            f"{CLAIM}roles": [ROLE + role],
            f"{LINKING}deep_linking_settings": {
                "accept_types": ["ltiResourceLink"],
                "accept_presentation_document_targets": ["frame", "iframe", "window"],
                "deep_link_return_url": f"{self.url}/contentitem_return.php",
                "data": "opaque",
            },
        }

    def login(self, message):
        """The fields that start a launch."""
        hint = secrets.token_hex()
        self.messages[hint] = message
        return {
            "iss": self.url,
            "client_id": CLIENT,
            "login_hint": message["sub"],
            "lti_message_hint": hint,
            "lti_deployment_id": "1",
            "target_link_uri": f"{self.tool_url}/lti/launch",
        }

    def course(self, hint):
        return _posting(f"{self.tool_url}/lti/login", self.login(self.messages[hint]))

    def authorise(self):
        asked, message = request.args, self.messages.pop(request.args["lti_message_hint"])
        fixed = {
            "scope": "openid",
            "response_type": "id_token",
            "response_mode": "form_post",
            "prompt": "none",
            "client_id": CLIENT,
            "login_hint": message["sub"],
            "redirect_uri": f"{self.tool_url}/lti/launch",
        }
        if not fixed.items() <= asked.to_dict().items():
            abort(400)
        now = int(time.time())
        claims = {"iss": self.url, "aud": CLIENT, "nonce": asked["nonce"], "iat": now}
        claims |= {"exp": now + 60, f"{CLAIM}version": "1.3.0", f"{CLAIM}deployment_id": "1"}
        token = jwt.encode(claims | message, private_key("platform"), "RS256", {"kid": "k1"})
        return _posting(asked["redirect_uri"], {"id_token": token, "state": asked["state"]})

    def certificates(self):
        key = json.loads(jwt.algorithms.RSAAlgorithm.to_jwk(private_key("platform").public_key()))
        return {"keys": [key | {"kid": "k1", "alg": "RS256"}]}

    def _from_tool(self, token, audience):
        return jwt.decode(token, self.tool_key, ["RS256"], audience=audience, issuer=CLIENT)

    def token(self):
        self._from_tool(request.form["client_assertion"], f"{self.url}/token.php")
        if (request.form["grant_type"], request.form["scope"]) != ("client_credentials", SCORE):
            abort(400)
        self.tokens.add(token := secrets.token_hex())
        return {"access_token": token, "token_type": "Bearer", "expires_in": 3600}

    def score(self):
        if self.outages:
            self.outages -= 1
            abort(503)
        if request.authorization.token not in self.tokens:
            abort(401)
        is_score = request.content_type == "application/vnd.ims.lis.v1.score+json"
        if not is_score or request.args["type_id"] != "1":
            abort(400)
        score = json.loads(request.data)
        score["second"] = int(datetime.fromisoformat(score["timestamp"]).timestamp())
        same_user = (earlier for earlier in self.scores if earlier["userId"] == score["userId"])
        if any(earlier["second"] >= score["second"] for earlier in same_user):
            abort(409)
        self.scores.append(score)
        return ""

    def content(self):
        claims = self._from_tool(request.form["JWT"], self.url)
        if (claims[f"{LINKING}data"], claims[f"{CLAIM}deployment_id"]) != ("opaque", "1"):
            abort(400)
        self.items += claims[f"{LINKING}content_items"]
        return "<h1>Added</h1>"


def _posting(url, fields):
    inputs = (f'<input name="{name}" value="{escape(value)}">' for name, value in fields.items())
    form = f'<form method="post" action="{url}">{"".join(inputs)}</form>'
    return f"{form}<script>document.forms[0].submit()</script>"
