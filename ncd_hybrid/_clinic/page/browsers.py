"""Telling browsers apart: each has its own preview, and the name that History gives its changes. Both are cookies."""

import secrets
from urllib.parse import quote, unquote

from flask import Response, g, request

from ..desk.desk import ANYONE

_BROWSER, _AUTHOR = "ncd-hybrid-browser", "ncd-hybrid-author"
_KEPT_SECONDS = 365 * 24 * 3600
_LONGEST_NAME = 60


def browser() -> str:
    return request.cookies.get(_BROWSER, ANYONE)


def author() -> str:
    """The name that came with the form, or else the one that this browser gave last."""
    typed = request.form.get("author", unquote(request.cookies.get(_AUTHOR, "")))
    return " ".join("".join(filter(str.isprintable, typed)).split())[:_LONGEST_NAME]


def remember(response: Response) -> Response:
    if g.get("admitted"):
        if _BROWSER not in request.cookies:
            response.set_cookie(_BROWSER, secrets.token_hex(8), httponly=True, samesite="Strict")
        if request.endpoint == "previews.accept" and "author" in request.form:
            response.set_cookie(_AUTHOR, quote(author()), _KEPT_SECONDS, httponly=True, samesite="Strict")
    return response
