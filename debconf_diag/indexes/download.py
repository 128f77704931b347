"""Getting one file from a server or a file: address, with apt's rules for proxies, passwords and redirects."""

import base64
import http.client
import os
import time
import urllib.error
import urllib.request
from urllib.parse import SplitResult, quote, unquote, urljoin, urlsplit

from debconf_diag import limits
from debconf_diag.errors import SourceError
from debconf_diag.indexes.access import Access, Client
from debconf_diag.indexes.credentials import Login, logins
from debconf_diag.indexes.source_line import without_credentials, without_secrets

SILENCE_SECONDS = 30.0
SHORT_SILENCE_SECONDS = 8.0
PAUSES_BEFORE_RETRIES = (0.5, 2.0)
_ABSENT = (404, 410)
_REDIRECTS = (301, 302, 303, 307, 308)
_WORTH_RETRYING = (408, 429, 500, 502, 503, 504)
_MOST_REDIRECTS = 10


def fetch(address: str, access: Access, most_bytes: int | None = None) -> bytes | None:
    """The file, or None if it is not there."""
    shown, deadline = without_secrets(address), access.deadline
    scheme, _, path = address.partition(":")
    if scheme in ("file", "copy"):
        return access.client().read(unquote(path.removeprefix("//")))
    if scheme not in ("http", "https"):
        raise SourceError("unsupported", "only http, https, file and mirror addresses can be read", shown)
    problem = ""
    for pause in (0.0, *PAUSES_BEFORE_RETRIES[: None if access.patient else 1]):
        time.sleep(min(pause, deadline.remaining()))
        deadline.check()
        try:
            return _download(address, access, most_bytes)
        except urllib.error.HTTPError as error:
            problem = f"the server answered {error.code} {error.reason}"
            if error.code not in _WORTH_RETRYING:
                break
        except (ValueError, http.client.InvalidURL) as error:
            raise SourceError(
                "unsupported", f"not a usable address: {without_secrets(str(error))}", shown
            ) from None
        except (OSError, http.client.HTTPException) as error:
            problem = str(getattr(error, "reason", error)) or type(error).__name__
    deadline.check()
    raise SourceError("unreachable", f"cannot be downloaded: {problem}", shown)


def _download(address: str, access: Access, promised: int | None) -> bytes | None:
    """Each request, also one after a redirect, is made afresh: with its own proxy and its own host's password."""
    shown, known = without_secrets(address), _logins(address, access)
    target = quote(without_credentials(address), safe="%/:=&?~+!$,;@[]")
    patience = SILENCE_SECONDS if access.patient else SHORT_SILENCE_SECONDS
    for _ in range(_MOST_REDIRECTS):
        request = _request(target, known, access.client())
        with _opener().open(
            request, timeout=max(0.01, min(patience, access.deadline.remaining()))
        ) as response:
            code, place = response.status, response.headers.get("Location")
            if code in _REDIRECTS and place:
                target = _redirected(target, place, shown)
            # Object stores answer 403 for a file that is not there. To a password, it means what it says.
            elif code in _ABSENT or (code == 403 and not request.has_header("Authorization")):
                return None
            elif code in (401, 403):
                raise SourceError("denied", f"the server refuses access: {code} {response.reason}", shown)
            elif code != 200:
                raise urllib.error.HTTPError(shown, code, response.reason, response.headers, None)
            else:
                return _body(response, shown, access, promised)
    raise SourceError("unreachable", "cannot be downloaded: the redirects do not end", shown)


def _opener() -> urllib.request.OpenerDirector:
    """One that follows no redirect and picks no proxy by itself."""
    opener = urllib.request.OpenerDirector()
    opener.add_handler(urllib.request.HTTPHandler())
    opener.add_handler(_Https())
    return opener


class _Https(urllib.request.HTTPSHandler):
    """Loads the certificates only for a request that needs them."""

    def __init__(self) -> None:
        urllib.request.AbstractHTTPHandler.__init__(self)

    def https_open(self, req: urllib.request.Request) -> http.client.HTTPResponse:
        return self.do_open(http.client.HTTPSConnection, req)


def _logins(address: str, access: Access) -> list[Login]:
    """The address's own password first."""
    parts, found = urlsplit(address), logins(access.auth_files, access.client())
    if parts.username:
        port = "" if parts.port else {"http": ":80", "https": ":443"}[parts.scheme]
        machine = f"{parts.scheme}://{parts.netloc.rpartition('@')[2]}{port}"
        found.insert(0, Login(machine, unquote(parts.username), unquote(parts.password or "")))
    return found


def _request(target: str, known: list[Login], client: Client) -> urllib.request.Request:
    parts = urlsplit(target)
    request = urllib.request.Request(target, headers={"User-Agent": "debconf-diag"})
    if login := next((each for each in known if each.is_for(parts)), None):
        request.add_header("Authorization", _basic(login.user, login.password))
    if written := proxy_for(parts, client):
        proxy = urlsplit(written if "://" in written else f"http://{written}")
        if proxy.scheme not in ("http", "https"):
            raise ValueError(f"a {proxy.scheme} proxy is not supported")
        request.set_proxy(proxy.netloc.rpartition("@")[2], proxy.scheme)
        if proxy.username:
            request.add_header(
                "Proxy-Authorization", _basic(unquote(proxy.username), unquote(proxy.password or ""))
            )
        elif login := next((each for each in known if each.is_for(proxy)), None):
            request.add_header("Proxy-Authorization", _basic(login.user, login.password))
    return request


def proxy_for(address: SplitResult, client: Client) -> str:
    """As in apt: the setting for the host, then the general one, then the environment. https falls back on http."""
    host = address.hostname or ""
    exempt = (os.environ.get("no_proxy") or os.environ.get("NO_PROXY", "")).lower().split(",")
    if any(domain == "*" or host.endswith(domain) for domain in map(str.strip, exempt) if domain):
        return ""
    schemes = dict.fromkeys([address.scheme, "http"])
    choices = [
        client.setting(f"acquire::{scheme}::proxy{ending}")
        for ending in (f"::{host}", "")
        for scheme in schemes
    ]
    choices += [os.environ.get(name, "") for s in schemes for name in (f"{s}_proxy", f"{s.upper()}_PROXY")]
    proxy = next(filter(None, choices), "")
    return "" if proxy.lower() in ("direct", "false") else proxy


def _basic(user: str, password: str) -> str:
    return "Basic " + base64.b64encode(f"{user}:{password}".encode()).decode()


def _redirected(target: str, place: str, shown: str) -> str:
    """Where a redirect leads. Like apt, stay on the web, and on https once there."""
    new = without_credentials(urljoin(target, quote(place, safe="%/:=&?~+!$,;@[]", encoding="latin-1")))
    before, after = urlsplit(target).scheme, urlsplit(new).scheme
    if after not in (before, "https"):
        raise SourceError(
            "unreachable", f"a redirect from {before} to {after or 'nowhere'} is forbidden", shown
        )
    return new


def _body(response: http.client.HTTPResponse, shown: str, access: Access, promised: int | None) -> bytes:
    announced = response.length
    access.progress.start(f"Downloading {shown}", announced)
    pieces: list[bytes] = []
    size = 0
    while max(size, announced or 0) <= limits.DOWNLOAD_BYTES:
        if promised is not None and size > promised:
            raise SourceError(
                "damaged", "larger than the Release file says; is the mirror being updated?", shown
            )
        piece = response.read1(1 << 16)
        if not piece:
            if announced is not None and size < announced:
                raise ConnectionError("the connection closed before the file was whole")
            return b"".join(pieces)
        pieces.append(piece)
        size += len(piece)
        access.progress.advance(len(piece))
        access.deadline.check()
    raise SourceError(
        "damaged", f"larger than the download limit of {limits.DOWNLOAD_BYTES // limits.MIB} MiB", shown
    )
