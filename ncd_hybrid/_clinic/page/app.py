"""The Flask application: its routes, its templates, and the pages that say why a request was refused."""

import secrets
from importlib.resources import files

from flask import Flask, Response, render_template, send_file
from jinja2 import StrictUndefined
from werkzeug.exceptions import HTTPException, RequestEntityTooLarge

from ..._formats.html.templates import loader
from ..._model.errors import Error
from ..desk.desk import Desk
from ..exports import wording
from ..record.moments import local
from ..record.store import StaleError, StoreError
from . import browsers, calls, changes, downloads, links, previews, schedules, to_do, uploads
from .guard import MAX_UPLOAD, Guard

_CACHED_SECONDS = 24 * 3600
"""How long a browser may keep styles and scripts. Their addresses differ with each run of the server."""


def create_app(desk: Desk, guard: Guard) -> Flask:
    app = Flask(__name__)
    app.config.update(MAX_CONTENT_LENGTH=MAX_UPLOAD, SEND_FILE_MAX_AGE_DEFAULT=_CACHED_SECONDS)
    app.extensions["desk"] = desk
    ours = loader(__package__, "templates")
    app.jinja_options = {"loader": ours, "undefined": StrictUndefined, "trim_blocks": True, "lstrip_blocks": True}
    app.jinja_env.globals.update(words=wording, to=links, most_uploaded=MAX_UPLOAD, run=secrets.token_hex(4))
    app.jinja_env.globals["practice"] = lambda: local(desk.clock.time(), None) if desk.clock.is_practice else None
    app.jinja_env.filters["day_address"] = links.day
    app.before_request(guard.admit)
    app.after_request(browsers.remember)
    app.after_request(guard.seal)
    for module in (to_do, calls, schedules, changes, previews, uploads, downloads):
        app.register_blueprint(module.routes)
    app.add_url_rule("/static/chart.css", view_func=chart_style)
    app.register_error_handler(Error, _explained)
    app.register_error_handler(HTTPException, _refused)
    return app


def compile_templates(app: Flask) -> None:
    """Compile every template now, so that the first look at each view is as quick as the next."""
    for name in app.jinja_env.list_templates(extensions=["html"]):
        app.jinja_env.get_template(name)


def chart_style() -> Response:
    """The day chart's style sheet, which the page shares with the report."""
    return send_file(str(files("ncd_hybrid._formats.html").joinpath("chart.css")))


def _explained(error: Error) -> tuple[str, int]:
    if isinstance(error, StaleError):
        return render_template("refusal.html", title="This tab is out of date", message=str(error)), 409
    if isinstance(error, StoreError):
        return render_template("refusal.html", title="The record cannot be read", message=str(error)), 422
    return render_template("refusal.html", title="That cannot be done", message=str(error)), 422


def _refused(error: HTTPException) -> tuple[str, int]:
    message = error.description
    if isinstance(error, RequestEntityTooLarge):
        message = f"An upload may be at most {MAX_UPLOAD >> 20} MiB. Name a larger file when you start the page."
    return render_template("refusal.html", title=error.name, message=message), error.code or 500
