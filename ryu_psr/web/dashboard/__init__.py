"""The dashboard's files. They hold nothing of the network: the page asks the API for that."""

from pathlib import Path

from flask import Blueprint, Response, send_file

dashboard = Blueprint("dashboard", __name__, static_folder="static", static_url_path="/dashboard")

_REPORT_STYLES = Path(__file__).parents[2] / "report/templates/page.css"
_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'"
)


@dashboard.get("/")
def page() -> Response:
    return dashboard.send_static_file("index.html")


@dashboard.get("/dashboard/page.css")
def report_styles() -> Response:
    return send_file(_REPORT_STYLES)


@dashboard.after_request
def confine(response: Response) -> Response:
    response.headers["Content-Security-Policy"] = _POLICY
    response.headers["X-Content-Type-Options"] = "nosniff"
    return response
