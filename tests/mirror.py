"""A server of UD releases and of CC-100 on loopback. It redirects as GitHub does, and can fail."""

import io
import tarfile
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer


def archive(files, top="UD_Toy-r2.17"):
    """A .tar.gz of names and their bytes. A `TarInfo` in place of a name goes in as it is."""
    packed = io.BytesIO()
    with tarfile.open(fileobj=packed, mode="w:gz", pax_headers={"comment": "0" * 40}) as tar:
        for name, content in files.items():
            member = name if isinstance(name, tarfile.TarInfo) else tarfile.TarInfo(f"{top}/{name}")
            member.size = len(content)
            tar.addfile(member, io.BytesIO(content))
    return packed.getvalue()


class Mirror(ThreadingHTTPServer):
    """`releases` maps a repository to its archive, and `texts` a code to its .xz file.

    Each of `faults` spoils one request.
    """

    def __init__(self):
        super().__init__(("127.0.0.1", 0), _Handler)
        self.url = f"http://127.0.0.1:{self.server_port}"
        self.releases, self.texts, self.faults, self.requests = {}, {}, [], []
        self.asked, self.released = threading.Event(), threading.Event()
        threading.Thread(target=self.serve_forever, args=[0.01], daemon=True).start()

    def __exit__(self, *_):
        self.released.set()
        self.shutdown()
        self.server_close()

    def handle_error(self, *_):
        """A client may hang up."""


class _Handler(BaseHTTPRequestHandler):
    def handle(self):
        if self.rfile.peek(1).startswith(b"\x16"):  # the start of TLS, which has no line end
            self.wfile.write(b"HTTP/1.0 400 Bad Request\r\n\r\n")
        else:
            super().handle()

    def do_GET(self):
        mirror = self.server
        if self.path.endswith("/archive/refs/tags/r2.17.tar.gz"):
            mirror.requests.append(self.path)
            return self.answer(302, Location=f"{mirror.url}/codeload/{self.path.split('/')[-5]}")
        if self.path.endswith(".txt.xz"):
            mirror.requests.append(self.path)
            body = mirror.texts.get(self.path[1:].removesuffix(".txt.xz"))
        else:
            body = mirror.releases.get(self.path.removeprefix("/codeload/"))
        if body is None:
            return self.answer(404)
        mirror.asked.set()
        match mirror.faults.pop(0) if mirror.faults else None:
            case None:
                self.answer(200, body, Content_Length=len(body))
            case int(status):
                self.answer(status)
            case status, pause:
                self.answer(status, Retry_After=pause)
            case "unsized":
                self.answer(200, body)
            case "encoded":
                self.answer(200, body, Content_Encoding="gzip")
            case "cut":
                self.answer(200, body[: len(body) // 2], Content_Length=len(body))
            case "cut unsized":
                self.answer(200, body[:-4])
            case "flipped":
                self.answer(200, body[:-8] + bytes(4) + body[-4:])
            case "empty":
                self.answer(200)
            case "html":
                self.answer(200, b"<!DOCTYPE html><html>Sign in</html>")
            case "loop":
                mirror.faults.append("loop")
                self.answer(302, Location=self.path)
            case "stall":
                self.answer(200, body[:10], Content_Length=len(body))
                mirror.released.wait(60)
                self.wfile.write(body[10:])
            case "hang up":
                pass

    def answer(self, status, body=b"", **headers):
        self.send_response(status)
        for name, value in headers.items():
            self.send_header(name.replace("_", "-"), str(value))
        self.end_headers()
        self.wfile.write(body)

    def log_message(self, *_):
        pass
