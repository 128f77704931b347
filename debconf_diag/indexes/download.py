"""Getting one file from a server or a file: address, with proxies, time-outs and retries."""

import base64
import http.client
import time
import urllib.error
import urllib.request
from collections.abc import Sequence
from urllib.parse import quote, unquote, urlsplit

from debconf_diag import limits
from debconf_diag.errors import InputError
from debconf_diag.indexes.credentials import Login, logins
from debconf_diag.indexes.files import read_bytes
from debconf_diag.indexes.location import Access
from debconf_diag.indexes.source_line import without_credentials

SILENCE_SECONDS = 30.0
PAUSES_BEFORE_RETRIES = (0.5, 2.0)
# Object stores answer 403 for a file that is not there.
_ABSENT = (403, 404, 410)
_WORTH_RETRYING = (408, 429, 500, 502, 503, 504)


def fetch(address: str, access: Access, most_bytes: int | None = None) -> bytes | None:
    """The file, or None if it is not there."""
    shown, deadline = without_credentials(address), access.deadline
    scheme, _, path = address.partition(":")
    if scheme in ("file", "copy"):
        return read_bytes(unquote(path.removeprefix("//")), absent_is_none=True)
    if scheme not in ("http", "https"):
        raise InputError("only http, https and file addresses can be read", shown)
    problem = ""
    for pause in (0.0, *PAUSES_BEFORE_RETRIES):
        time.sleep(min(pause, deadline.remaining()))
        deadline.check()
        try:
            return _download(address, access, most_bytes)
        except urllib.error.HTTPError as error:
            error.close()
            if error.code in _ABSENT:
                return None
            problem = f"the server answered {error.code} {error.reason}"
            if error.code not in _WORTH_RETRYING:
                break
        except (ValueError, http.client.InvalidURL) as error:
            raise InputError(f"not a usable address: {without_credentials(str(error))}", shown) from None
        except (OSError, http.client.HTTPException) as error:
            problem = str(getattr(error, "reason", error)) or type(error).__name__
    deadline.check()
    raise InputError(f"cannot be downloaded: {problem}", shown)


class _Authorizer(urllib.request.BaseHandler):
    """Each request, also one after a redirect, gets the password of its own host and no other."""

    def __init__(self, address: str, auth_files: Sequence[str]) -> None:
        parts = urlsplit(address)
        self._logins = logins(auth_files)
        if parts.username:
            port = "" if parts.port else {"http": ":80", "https": ":443"}[parts.scheme]
            machine = f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{port}"
            self._logins.insert(0, Login(machine, unquote(parts.username), unquote(parts.password or "")))

    def http_request(self, request: urllib.request.Request) -> urllib.request.Request:
        if login := next((each for each in self._logins if each.is_for(urlsplit(request.full_url))), None):
            secret = base64.b64encode(f"{login.user}:{login.password}".encode()).decode()
            request.add_unredirected_header("Authorization", f"Basic {secret}")
        return request

    https_request = http_request


def _download(address: str, access: Access, promised: int | None) -> bytes:
    shown, deadline, progress = without_credentials(address), access.deadline, access.progress
    request = urllib.request.Request(
        quote(shown, safe="%/:=&?~+!$,;@[]"), headers={"User-Agent": "debconf-diag"}
    )
    opener = urllib.request.build_opener(_Authorizer(address, access.auth_files))
    patience = max(0.01, min(SILENCE_SECONDS, deadline.remaining()))
    with opener.open(request, timeout=patience) as response:
        announced = getattr(response, "length", None)
        progress.start(f"Downloading {shown}", announced)
        pieces: list[bytes] = []
        size = 0
        while max(size, announced or 0) <= limits.DOWNLOAD_BYTES:
            if promised is not None and size > promised:
                raise InputError("larger than the Release file says; is the mirror being updated?", shown)
            piece = response.read1(1 << 16)
            if not piece:
                if announced is not None and size < announced:
                    raise ConnectionError("the connection closed before the file was whole")
                return b"".join(pieces)
            pieces.append(piece)
            size += len(piece)
            progress.advance(len(piece))
            deadline.check()
    raise InputError(f"larger than the download limit of {limits.DOWNLOAD_BYTES // limits.MIB} MiB", shown)
