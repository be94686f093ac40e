"""What a request must meet before the page's routes see it, and the headers of every response.

Other users of the machine lack the token. A page from elsewhere lacks it too, and gives itself away
by its `Origin`, or by its `Host` if it has pointed a name of its own at the loopback address.
"""

from __future__ import annotations

from secrets import compare_digest

from starlette.datastructures import Headers, MutableHeaders
from starlette.responses import PlainTextResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self'; "
    "base-uri 'none'; form-action 'none'; frame-ancestors 'none'; "
    "require-trusted-types-for 'script'"
)
_HEADERS = {
    "Content-Security-Policy": _POLICY,
    "Cache-Control": "no-store",
    "Cross-Origin-Opener-Policy": "same-origin",
    "Cross-Origin-Resource-Policy": "same-origin",
    "Referrer-Policy": "same-origin",
    "X-Content-Type-Options": "nosniff",
}
_DEFAULT_PORT = 80  # which a browser leaves out of the host


class Guards:
    def __init__(self, app: ASGIApp, token: str, port: int, most_bytes: int) -> None:
        self._app = app
        self._token = token.encode()
        endings = [f":{port}", *[""] * (port == _DEFAULT_PORT)]
        self._hosts = {name + ending for name in ("127.0.0.1", "localhost") for ending in endings}
        self._most_bytes = most_bytes

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                MutableHeaders(scope=message).update(_HEADERS)
            await send(message)

        refusal = self._refusal(scope)
        app = self._app if refusal is None else PlainTextResponse(refusal[1], refusal[0])
        await app(scope, receive, send_with_headers)

    def _refusal(self, scope: Scope) -> tuple[int, str] | None:
        headers = Headers(scope=scope)
        host = headers.get("host", "").lower()
        if host not in self._hosts:
            return 403, "This page answers only at 127.0.0.1 and localhost, on its own port."
        if any(origin != f"http://{host}" for origin in headers.getlist("origin")):
            return 403, "This page takes no requests from other pages."
        token = scope["raw_path"].removeprefix(b"/").partition(b"/")[0]
        if not compare_digest(token, self._token):
            return 403, "This address lacks the right token. Open the one that inc2sat printed."
        return self._refusal_of_body(headers) if scope["method"] == "POST" else None

    def _refusal_of_body(self, headers: Headers) -> tuple[int, str] | None:
        """The HTTP parser has checked that a length is a number, and holds the body to it."""
        if "transfer-encoding" in headers or "content-length" not in headers:
            return 411, "A request must state its length."
        if int(headers["content-length"]) > self._most_bytes:
            return 413, f"A request may have at most {self._most_bytes:,} bytes."
        if headers.get("content-type", "").partition(";")[0].strip() != "application/json":
            return 415, "A request must be JSON."
        return None
