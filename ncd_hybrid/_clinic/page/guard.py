"""Who may see the page: this machine's browser, with the token, and on behalf of no other site."""

import secrets
from hmac import compare_digest

from flask import Response, abort, g, request

LOOPBACK = "127.0.0.1"
MAX_UPLOAD = 32 << 20

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self' 'nonce-{nonce}'; img-src 'self'; connect-src 'self'; "
    "form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
_HEADERS = {
    "X-Content-Type-Options": "nosniff",
    "Referrer-Policy": "same-origin",  # with no referrer at all, a form would not state its origin
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
}


class Guard:
    """Admits requests that have the token.

    In an address it is exchanged for a cookie, so that links need not carry it.
    """

    def __init__(self, port: int) -> None:
        self._port = port
        self._token = secrets.token_hex(24)
        self._one_time: list[str] = []
        self._cookie = f"ncd-hybrid-{port}"
        self._hosts = {f"{name}:{port}".removesuffix(":80") for name in (LOOPBACK, "localhost")}

    def address(self, token: str | None = None) -> str:
        return f"http://{LOOPBACK}:{self._port}/?token={token or self._token}"

    def one_time_address(self) -> str:
        """An address that works once. It is for a browser's command line, which the machine's other users can read."""
        self._one_time.append(secrets.token_hex(24))
        return self.address(self._one_time[-1])

    def admit(self) -> None:
        g.nonce = secrets.token_urlsafe(16)
        host = request.headers.get("Host", "")
        if host not in self._hosts or request.headers.get("Origin", f"http://{host}") != f"http://{host}":
            abort(
                403, "This page answers only under the address that was printed when it started, and to no other site."
            )
        offered = request.args.get("token", "")
        g.has_token = _same(offered, self._token) or self._redeem(offered)
        from_elsewhere = request.headers.get("Sec-Fetch-Site") in ("same-site", "cross-site")
        has_cookie = _same(request.cookies.get(self._cookie, ""), self._token) and not from_elsewhere
        g.admitted = g.has_token or has_cookie
        if not g.admitted and request.endpoint not in ("static", "chart_style"):
            abort(403, "Open the address that ncd-hybrid serve printed, with its token. It is new at every start.")

    def _redeem(self, offered: str) -> bool:
        try:
            self._one_time.remove(next(token for token in self._one_time if _same(offered, token)))
        except (StopIteration, ValueError):
            return False
        return True

    def seal(self, response: Response) -> Response:
        response.headers.update(_HEADERS | {"Content-Security-Policy": _POLICY.format(nonce=g.nonce)})
        if request.endpoint not in ("static", "chart_style"):
            response.headers["Cache-Control"] = "no-store"
        if g.get("has_token"):
            response.set_cookie(self._cookie, self._token, httponly=True, samesite="Strict")
        return response


def _same(offered: str, token: str) -> bool:
    return compare_digest(offered.encode(errors="replace"), token.encode())
