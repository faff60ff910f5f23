"""Reads a file over HTTP, and tries again where that may help."""

import os
import re
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

import requests
import urllib3
from requests.adapters import HTTPAdapter
from urllib3.exceptions import InvalidHeader, MaxRetryError, ProtocolError

from tridep.errors import TridepError, UsageError
from tridep.progress import Progress, Report
from tridep.version import __version__

HEADERS = {"User-Agent": f"tridep/{__version__}", "Accept-Encoding": "identity"}
TIMEOUT = 30  # seconds of silence
LONGEST_WAIT = 60  # that a server may ask for
BUSY = (408, 429, 500, 502, 503, 504)
T = TypeVar("T")
Body = urllib3.BaseHTTPResponse


class Failure(Exception):
    """What went wrong and what to do, where another try would not help."""

    def __init__(self, cause: str, remedy: str) -> None:
        self.cause, self.remedy = cause, remedy


class Damaged(Exception):
    """The file is cut short or damaged. Fetching it again may help."""


class Host(NamedTuple):
    """The environment's `variable` may name a mirror of the `usual` address."""

    variable: str
    usual: str

    def url(self, path: str) -> str:
        base = os.environ.get(self.variable, "").strip() or self.usual
        if not re.match("https?://[^/]", base, re.IGNORECASE):
            raise UsageError(
                f"{self.variable} must start with http:// or https://: {public(base)!r}."
            )
        return f"{base.rstrip('/')}/{path}"

    def fetch(self, path: str, read: Callable[[Body], T], report: Report) -> T:
        """What `read` makes of the file's bytes as they were sent. It need not read them all."""
        url = self.url(path)
        report(Progress("fetching", 0, 0, f"Fetching {public(url)}"))
        try:
            return self._read(url, read, _retries(report))
        except Failure as failure:
            message = f"cannot fetch {public(url)}: {failure.cause}. {failure.remedy}."
            raise TridepError(message) from None

    def require_start(self, body: Body, signature: bytes, kind: str) -> bytes:
        """The first bytes of a body, which must be a file of this `kind`."""
        start = body.read(len(signature))
        if not signature.startswith(start):
            is_page = re.search(rb"(?i)<(!doctype )?html", start + body.read(1000))
            sent = "an HTML page" if is_page else "a file"
            remedy = f"Check {self.variable}, or whether your network wants you to sign in"
            raise Failure(f"the server sent {sent} that is not {kind}", remedy)
        return start

    def _read(self, url: str, read: Callable[[Body], T], retries: urllib3.Retry) -> T:
        """urllib3 itself tries again only until the body begins."""
        with requests.Session() as session:
            for scheme in ("http://", "https://"):
                session.mount(scheme, HTTPAdapter(max_retries=retries))
            while True:
                try:
                    with self._get(session, url) as response:
                        return read(response.raw)
                except Damaged:
                    cause = "the file is cut short or damaged"
                except urllib3.exceptions.TimeoutError:
                    cause = f"it timed out after {TIMEOUT} s of silence"
                except urllib3.exceptions.HTTPError:
                    cause = "the connection was cut"
                try:
                    retries = retries.increment("GET", error=ProtocolError(cause))
                except MaxRetryError:
                    raise Failure(cause, f"Try again, or set {self.variable} to a mirror") from None
                retries.sleep()

    def _get(self, session: requests.Session, url: str) -> requests.Response:
        try:
            response = session.get(url, headers=HEADERS, stream=True, timeout=TIMEOUT)
        except (OSError, ValueError) as error:  # requests has both kinds
            raise self._unreachable(error) from None
        if response.status_code == 200:
            return response
        response.close()
        cause = f"the server answered {response.status_code} {response.reason[:60]}".rstrip()
        first = "Try again later" if response.status_code in BUSY else "Check the address"
        raise Failure(cause, f"{first}, or set {self.variable} to a mirror that has this file")

    def _unreachable(self, error: Exception) -> Failure:
        remedy = f"Check the network and HTTPS_PROXY, or set {self.variable} to a mirror"
        if isinstance(error, requests.TooManyRedirects):
            return Failure("it redirects without end", remedy)
        if isinstance(error, requests.exceptions.SSLError):
            remedy = "If a proxy has its own certificate, name that in REQUESTS_CA_BUNDLE"
            return Failure(f"no secure connection ({_reason(error)})", remedy)
        if isinstance(error, requests.ConnectionError | requests.Timeout):
            other = "proxy" if isinstance(error, requests.exceptions.ProxyError) else "server"
            return Failure(f"no connection to the {other} ({_reason(error)})", remedy)
        return Failure(_reason(error), f"Check {self.variable} and the proxy settings")


def public(url: str) -> str:
    """Without a user's name and password."""
    return re.sub("(^|//)[^/]*@", r"\1", url, count=1)


def _reason(error: BaseException) -> str:
    while deeper := error.__cause__ or error.__context__:
        error = deeper
    return public(str(getattr(error, "strerror", None) or error))[:200].rstrip(".")


def _retries(report: Report) -> urllib3.Retry:
    class Retries(urllib3.Retry):
        """They tell the user of each pause, and refuse a long one."""

        def get_retry_after(self, response: Any) -> float | None:
            try:
                wait = super().get_retry_after(response)
            except InvalidHeader:
                return None
            if wait and wait > LONGEST_WAIT:
                cause = f"the server answered {response.status}, and asks to wait {wait:,.0f} s"
                raise Failure(cause, "Try again then")
            return wait

        def sleep(self, response: Any = None) -> None:
            last = self.history[-1]
            cause = _reason(last.error) if last.error else f"the server answered {last.status}"
            report(Progress("fetching", 0, 0, f"Trying again: {cause}."))
            super().sleep(response)

    return Retries(3, other=0, status_forcelist=BUSY, backoff_factor=1, raise_on_status=False)
