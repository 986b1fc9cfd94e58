"""The addresses that a platform is given: login, launch, deep linking and our public key."""

import secrets
from datetime import timedelta
from typing import Any

from flask import Blueprint, Response, jsonify, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue
from pylti1p3.contrib.flask.message_launch import FlaskMessageLaunch
from pylti1p3.deep_link import DeepLink
from pylti1p3.deep_link_resource import DeepLinkResource
from pylti1p3.lineitem import LineItem
from pylti1p3.registration import Registration

from exopt.web.assignment import Assignment
from exopt.web.lti import handshake
from exopt.web.lti.passback import SCORE_SCOPE
from exopt.web.lti.platforms import Tool, key_pair, origin
from exopt.web.lti.store import Account
from exopt.web.security import is_teacher_secret
from exopt.web.site import Refusal, current_site, public_url

blueprint = Blueprint("lti", __name__, url_prefix="/lti")

_CLAIM = "https://purl.imsglobal.org/spec/lti/claim/"
_GRADES_CLAIM = "https://purl.imsglobal.org/spec/lti-ags/claim/endpoint"
_LINKING_CLAIM = "https://purl.imsglobal.org/spec/lti-dl/claim/deep_linking_settings"
_CHOICE_LIFETIME = timedelta(minutes=30)


def _tool() -> Tool:
    tool = current_site().tool
    if tool is None:
        raise Refusal(404, "lti", "no platform is registered; start exopt serve with --lti FILE")
    return tool


@blueprint.get("/keys")
def keys() -> Response:
    return jsonify(keys=[Registration.get_jwk(key_pair(current_site().store)[1])])


@blueprint.get("/keys.pem")
def key_to_paste() -> Response:
    return Response(key_pair(current_site().store)[1], mimetype="text/plain")


@blueprint.route("/login", methods=["GET", "POST"])
def login() -> ResponseReturnValue:
    parameters = request.values.to_dict()
    return redirect(handshake.begin(current_site(), _tool(), parameters, public_url("lti.launch")))


@blueprint.post("/launch")
def launch() -> ResponseReturnValue:
    site = current_site()
    message = handshake.finish(site, _tool(), request.form.to_dict())
    claims: Any = message.get_launch_data()
    teaches = message.check_teacher_access() or message.check_teaching_assistant_access()
    if message.is_deep_link_launch():
        if not teaches:
            raise Refusal(403, "lti", "only a teacher may choose an assignment")
        _check_origin(message, claims[_LINKING_CLAIM].get("deep_link_return_url", ""))
        platform = [message.get_iss(), message.get_client_id()]
        deployment = claims[f"{_CLAIM}deployment_id"]
        return _offer({"platform": platform, "deployment": deployment, **claims[_LINKING_CLAIM]})
    if not message.is_resource_launch():
        raise Refusal(400, "lti", "this kind of message is not supported")
    chosen = (claims.get(f"{_CLAIM}custom") or {}).get("assignment")
    if not chosen:
        return redirect(url_for("practice.home"), 303)
    if chosen not in site.assignments:
        raise Refusal(404, "withdrawn")
    # A role on the platform is not enough to read a class's work: the teacher signs in here.
    if teaches:
        return render_template("lti_teacher.html", assignment=site.assignments[chosen])
    return _enter(site.assignments[chosen], message)


def _check_origin(message: FlaskMessageLaunch, url: str) -> None:
    platform = _tool().platforms[message.get_iss(), message.get_client_id()]
    if origin(url) not in platform.all_origins:
        raise Refusal(403, "lti", f"add {origin(url)!r} to the platform's origins in the LTI file")


def _enter(assignment: Assignment, message: FlaskMessageLaunch) -> ResponseReturnValue:
    site = current_site()
    claims: Any = message.get_launch_data()
    grades = claims.get(_GRADES_CLAIM) or {}
    line_item = grades.get("lineitem") if SCORE_SCOPE in grades.get("scope", ()) else None
    if line_item:
        _check_origin(message, line_item)
    number = (claims.get(f"{_CLAIM}lis") or {}).get("person_sourcedid") or ""
    name = claims.get("name") or claims.get("email") or number
    account = Account(claims["iss"], str(claims["sub"]), message.get_client_id(), line_item, name)
    candidates = assignment.candidates(number, claims.get("email") or "")
    seat = site.links.take_seat(assignment.id, account, candidates, site.now())
    if seat is None or assignment.key.variant(seat.student) is None:
        raise Refusal(403, "no-seat")
    return redirect(url_for("student.page", token=assignment.token(seat.student)), 303)


def _offer(linking: dict[str, Any], fault: str = "") -> ResponseReturnValue:
    site, ticket = current_site(), secrets.token_urlsafe()
    now = site.now()
    site.links.issue(f"choice {ticket}", linking, now, now + _CHOICE_LIFETIME)
    assignments = site.assignments.values()
    page = render_template("lti_choose.html", ticket=ticket, assignments=assignments, fault=fault)
    return page, 403 if fault else 200


@blueprint.post("/choose")
def choose() -> ResponseReturnValue:
    site, tool = current_site(), _tool()
    ticket = request.form.get("ticket", "").replace("\0", "")
    linking = site.links.redeem(f"choice {ticket}", site.now())
    if linking is None:
        raise Refusal(403, "lti", "this choice has expired or has already been made")
    assignment = site.assignments.get(request.form.get("assignment", ""))
    # Otherwise any teacher of the platform could hand out a colleague's subjects.
    if assignment and not is_teacher_secret(request.form.get("secret", "")):
        return _offer(linking, "secret")
    registration = tool.config.find_registration_by_params(*linking["platform"])
    answer = DeepLink(registration, linking["deployment"], linking)
    token = answer.get_response_jwt([_resource(assignment)])
    return render_template("lti_return.html", url=linking["deep_link_return_url"], token=token)


def _resource(assignment: Assignment | None) -> DeepLinkResource:
    """An assignment with its column in the gradebook, or else free practice."""
    title = render_template("lti_title.txt", assignment=assignment).strip()
    resource = DeepLinkResource().set_url(public_url("lti.launch")).set_title(title)
    if assignment:
        column = LineItem().set_score_maximum(float(assignment.key.exam.out_of)).set_label(title)
        resource.set_custom_params({"assignment": assignment.id}).set_lineitem(column)
    return resource
