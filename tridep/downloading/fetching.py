"""Fetches a treebank's release over HTTP, and tries again where that may help."""

import os
import re
import time
from pathlib import Path

import requests
import urllib3

from tridep.catalogue.treebanks import RELEASE, Treebank
from tridep.downloading.archive import DamagedArchive, Splits, unpack
from tridep.errors import TridepError, UsageError
from tridep.progress import Progress, Report
from tridep.version import __version__

UD_URL = "https://github.com/UniversalDependencies"
HEADERS = {"User-Agent": f"tridep/{__version__}", "Accept-Encoding": "identity"}
MOST_BYTES = 1 << 30
BLOCK_BYTES = 1 << 16
TIMEOUT = 30  # seconds of silence
WAITS = (1, 2, 4)  # seconds before each further try
LONGEST_WAIT = 60  # that a server may ask for
BUSY = {408, 429, 500, 502, 503, 504}
GZIP = b"\x1f\x8b"
MIRROR = "set TRIDEP_UD_URL to a mirror"


class Failure(Exception):
    """What went wrong and what to do. `wait` is the least pause before a new try, if one helps."""

    def __init__(self, cause: str, remedy: str, wait: float | None = None) -> None:
        self.cause, self.remedy, self.wait = cause, remedy, wait


def release_url(treebank: Treebank) -> str:
    base = os.environ.get("TRIDEP_UD_URL", "").strip() or UD_URL
    if not re.match("https?://[^/]", base, re.IGNORECASE):
        raise UsageError(f"TRIDEP_UD_URL must start with http:// or https://: {public(base)!r}.")
    return f"{base.rstrip('/')}/{treebank.repository}/archive/refs/tags/r{RELEASE}.tar.gz"


def public(url: str) -> str:
    """Without a user's name and password."""
    return re.sub("(^|//)[^/]*@", r"\1", url, count=1)


def fetch(treebank: Treebank, folder: Path, report: Report) -> Splits:
    """The treebank's files, in `folder`."""
    url, archive, waits = release_url(treebank), folder / "release.tar.gz", list(WAITS)
    report(Progress("fetching", 0, 0, f"Fetching {public(url)}"))
    while True:
        try:
            _save(url, archive, report)
            return unpack(archive, treebank.code, folder)
        except DamagedArchive:  # a stream of no stated length may be cut without a sign
            failure = Failure("the archive is cut short or damaged", "Try again", 0)
        except Failure as error:
            failure = error
        finally:
            archive.unlink(missing_ok=True)
        if failure.wait is None or not waits:
            raise TridepError(f"cannot fetch {public(url)}: {failure.cause}. {failure.remedy}.")
        wait = max(waits.pop(0), failure.wait)
        report(Progress("fetching", 0, 0, f"Trying again in {wait:.0f} s: {failure.cause}."))
        time.sleep(wait)


def _save(url: str, archive: Path, report: Report) -> None:
    try:
        response = requests.get(url, headers=HEADERS, stream=True, timeout=TIMEOUT)
    except (OSError, ValueError) as error:  # requests has both kinds
        raise _unreachable(error) from None
    with response, open(archive, "wb") as file:
        _require_success(response)
        total = response.raw.length_remaining or 0
        try:
            # The raw stream, since some servers call a .gz file's own compression an encoding.
            for block in response.raw.stream(BLOCK_BYTES, decode_content=False):
                if not file.tell() and not GZIP.startswith(block[:2]):
                    raise _not_an_archive(block)
                if max(total, file.tell() + len(block)) > MOST_BYTES:
                    cause = f"it is larger than the limit of {MOST_BYTES:,} bytes"
                    raise Failure(cause, "Check TRIDEP_UD_URL")
                file.write(block)
                report(Progress("fetching (kB)", file.tell() // 1000, total // 1000))
        except urllib3.exceptions.TimeoutError as error:
            raise _unreachable(error) from None
        except urllib3.exceptions.HTTPError:
            raise Failure("the connection was cut", "Try again", 0) from None


def _unreachable(error: Exception) -> Failure:
    remedy = f"Check the network and HTTPS_PROXY, or {MIRROR}"
    if isinstance(error, requests.Timeout | urllib3.exceptions.TimeoutError):
        return Failure(f"it timed out after {TIMEOUT} s of silence", remedy, 0)
    if isinstance(error, requests.TooManyRedirects):
        return Failure("it redirects without end", remedy)
    root: BaseException = error
    while deeper := root.__cause__ or root.__context__:
        root = deeper
    reason = public(str(getattr(root, "strerror", None) or root))[:200].rstrip(".")
    if isinstance(error, requests.exceptions.SSLError):
        remedy = "If a proxy has its own certificate, name that in REQUESTS_CA_BUNDLE"
        return Failure(f"no secure connection ({reason})", remedy)
    if isinstance(error, requests.ConnectionError):
        other = "proxy" if isinstance(error, requests.exceptions.ProxyError) else "server"
        return Failure(f"no connection to the {other} ({reason})", remedy, 0)
    return Failure(reason, "Check TRIDEP_UD_URL and the proxy settings")


def _require_success(response: requests.Response) -> None:
    if response.status_code == 200:
        return
    cause = f"the server answered {response.status_code} {response.reason[:60]}".rstrip()
    if response.status_code not in BUSY:
        raise Failure(cause, f"Check the address, or {MIRROR} that has this release")
    try:
        wait = urllib3.Retry().get_retry_after(response.raw) or 0
    except (urllib3.exceptions.InvalidHeader, ValueError, OverflowError):
        wait = 0
    if wait > LONGEST_WAIT:
        raise Failure(f"{cause}, and asks for a pause of {wait:,.0f} s", "Try again then")
    raise Failure(cause, f"Try again later, or {MIRROR}", wait)


def _not_an_archive(start: bytes) -> Failure:
    sent = "an HTML page" if re.search(rb"<(!doctype )?html", start, re.IGNORECASE) else "a file"
    remedy = "Check TRIDEP_UD_URL, or whether your network wants you to sign in"
    return Failure(f"the server sent {sent} that is not a .tar.gz archive", remedy)
