"""As much of a browser as it takes to give the app a log."""

import html
import re
import time
from http.cookiejar import CookieJar
from urllib.error import HTTPError
from urllib.parse import urlencode, urljoin
from urllib.request import HTTPCookieProcessor, ProxyHandler, Request, build_opener

_BOUNDARY = "rolling-stock-trial"


class Browser:
    def __init__(self, address: str) -> None:
        self._opener = build_opener(ProxyHandler({}), HTTPCookieProcessor(CookieJar()))
        self.address = address
        self.page = ""

    def status(self, path: str) -> int:
        try:
            self.go(path)
        except HTTPError as error:
            return error.code
        return 200

    def go(self, path: str, data: bytes | None = None, kind: str = "") -> None:
        """Waits, as the page of progress does, until the work is done."""
        request = Request(urljoin(self.address, path), data, {"Content-Type": kind} if kind else {})
        deadline = time.monotonic() + 240
        while time.monotonic() < deadline:
            with self._opener.open(request, timeout=120) as response:
                self.address, self.page = response.url, response.read().decode(errors="replace")
            if "/jobs/" not in self.address:
                return
            time.sleep(0.5)
            request = Request(self.address)
        raise TimeoutError(f"The app did not finish {path}.")

    def drop(self, name: str, content: bytes) -> None:
        head = f'--{_BOUNDARY}\r\nContent-Disposition: form-data; name="files"; filename="{name}"\r\n\r\n'
        body = head.encode() + content + f"\r\n--{_BOUNDARY}--\r\n".encode()
        self.go("/files", body, f"multipart/form-data; boundary={_BOUNDARY}")

    def store(self) -> None:
        hidden = re.findall(r'<input type="hidden" name="([^"]*)" value="([^"]*)"', self.page)
        fields = [(html.unescape(name), html.unescape(value)) for name, value in hidden]
        form = urlencode([*fields, ("action", "store")]).encode()
        self.go(self.address, form, "application/x-www-form-urlencoded")
