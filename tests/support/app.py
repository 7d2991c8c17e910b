"""The app as its own process, and a plain client for it."""

import http.client
import os
import subprocess
import sys
from urllib.parse import urlencode, urlsplit


class Running:
    def __init__(self, folder, *options, **environment):
        self.folder = folder
        self.command = [
            sys.executable,
            "-m",
            "rolling_stock",
            "app",
            "--no-browser",
            "--folder",
            folder,
            *options,
        ]
        self.process = subprocess.Popen(
            self.command, stdout=subprocess.PIPE, text=True, env=os.environ | environment
        )
        self.address = self.process.stdout.readline().strip()
        parts = urlsplit(self.address)
        self.port, self.origin = parts.port, f"http://{parts.netloc}"
        self.cookie = f"rolling-stock-{self.port}={parts.query.removeprefix('token=')}"

    def __enter__(self):
        return self

    def __exit__(self, *_):
        self.process.kill()
        self.process.communicate()

    def ask(self, path, body=None, **headers):
        """One request, with the cookie unless another is given. The answer has its `text`."""
        if isinstance(body, dict):
            body, headers["Content-Type"] = urlencode(body), "application/x-www-form-urlencoded"
        connection = http.client.HTTPConnection("127.0.0.1", self.port, timeout=90)
        connection.request("GET" if body is None else "POST", path, body, {"Cookie": self.cookie, **headers})
        answer = connection.getresponse()
        answer.text, answer.path = answer.read().decode(errors="replace"), urlsplit(path).path
        connection.close()
        return answer

    def follow(self, path, body=None, **headers):
        """The page at which a browser would come to rest."""
        answer = self.ask(path, body, **headers)
        while answer.status in (302, 303) or answer.path.startswith("/jobs/"):
            if answer.status == 200:
                self.ask(f"{answer.path}/state")
            answer = self.ask(answer.getheader("Location", answer.path))
        return answer

    def upload(self, name, data):
        quoted = name.replace("\\", "\\\\")
        head = f'--edge\r\nContent-Disposition: form-data; name="files"; filename="{quoted}"\r\n\r\n'
        body = head.encode() + data + b"\r\n--edge--\r\n"
        return self.follow("/files", body, **{"Content-Type": "multipart/form-data; boundary=edge"})


def store_batch(batch):
    """As the app's button does. Gives what became of each file."""
    from rolling_stock.runs.guided_import import preview

    shown = preview.preview_batch(batch, lambda _: None)
    assert preview.store_batch(batch, shown), shown.refusal
    return [seen.summary for seen, _ in shown.sheets]
