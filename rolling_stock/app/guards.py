"""Who may ask, and what a browser may do with the answer."""

import hmac

from flask import Flask, Response, request

from rolling_stock.app.desk import Desk
from rolling_stock.language.text import tr

HOST = "127.0.0.1"
UPLOAD_MEGABYTES = 200
UPLOAD_BYTES = UPLOAD_MEGABYTES * 2**20
UPLOAD_FILES = 5000
BACKUP_BYTES = 2 * 2**30

_CLOSED = "default-src 'none'; base-uri 'none'; frame-ancestors 'none'; img-src data:"
_PAGE_POLICY = (
    f"{_CLOSED} 'self'; style-src 'self'; script-src 'self'; connect-src 'self'; form-action 'self'"
)
# A report is one file with its own script, which can ask the app for nothing.
REPORT_POLICY = f"{_CLOSED}; style-src 'unsafe-inline'; script-src 'unsafe-inline'; form-action 'none'"


def guard(site: Flask, desk: Desk, token: str, port: int) -> None:
    # Browsers share cookies between ports, so each app names its own.
    cookie = f"rolling-stock-{port}"
    hosts = {f"{name}:{port}".removesuffix(":80") for name in (HOST, "localhost")}
    site.config.update(
        MAX_CONTENT_LENGTH=UPLOAD_BYTES, MAX_FORM_PARTS=UPLOAD_FILES, MAX_FORM_MEMORY_SIZE=2**24
    )

    def is_token(given: str | None) -> bool:
        return hmac.compare_digest((given or "").encode(errors="replace"), token.encode())

    def is_allowed() -> bool:
        host = request.headers.get("Host")
        is_foreign = request.headers.get("Origin", f"http://{host}") != f"http://{host}" or (
            request.method == "POST" and request.headers.get("Sec-Fetch-Site") in ("cross-site", "same-site")
        )
        return (
            host in hosts
            and not is_foreign
            and is_token(request.args.get("token", request.cookies.get(cookie)))
        )

    @site.before_request
    def refuse_strangers() -> Response | None:
        if is_allowed():
            request.max_content_length = BACKUP_BYTES if request.path == "/restore" else UPLOAD_BYTES
            return None
        text = tr("This page opens only at the address that the program gave. Start the program again.")
        return Response(desk.language.say(text), 403, mimetype="text/plain")

    @site.after_request
    def add_headers(response: Response) -> Response:
        if "token" in request.args and is_allowed():
            response.set_cookie(cookie, token, httponly=True, samesite="Strict")
        response.headers.setdefault("Content-Security-Policy", _PAGE_POLICY)
        response.headers["X-Content-Type-Options"] = "nosniff"
        response.headers["Referrer-Policy"] = "same-origin"
        response.headers["Cross-Origin-Resource-Policy"] = "same-origin"
        response.headers["Cache-Control"] = "no-store"
        return response
