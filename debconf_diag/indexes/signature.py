"""Verifying a Release file's signature with gpgv, or with sqv where that is all there is."""

import base64
import binascii
import os
import re
import shutil
import subprocess
import tempfile
from collections.abc import Collection
from pathlib import Path
from typing import NamedTuple

from debconf_diag.errors import InputError, SourceError
from debconf_diag.indexes.access import Client
from debconf_diag.results.source_faults import SourceFault

_ARMOURED_KEY = re.compile(
    rb"-----BEGIN PGP PUBLIC KEY BLOCK-----.*?\n\s*?\n(.*?)\n(?:=|-----END)", re.DOTALL
)
_PATIENCE_SECONDS = 60
_SIGNED = re.compile(
    rb"-----BEGIN PGP SIGNED MESSAGE-----.*?\n-----END PGP SIGNATURE-----[ \t\r]*\n?", re.DOTALL
)
_CLEARSIGNED = re.compile(
    rb"-----BEGIN PGP SIGNED MESSAGE-----\r?\n(?:[^\r\n]+\r?\n)*\r?\n(.*?)\r?\n(-----BEGIN PGP SIGNATURE-----.*)",
    re.DOTALL,
)
_FINGERPRINT = re.compile(r"[0-9A-Fa-f]{40,64}!?")
_WEAK_DIGESTS = {"1": "MD5", "2": "SHA-1", "3": "RIPEMD-160"}


class _Objection(NamedTuple):
    fault: SourceFault
    text: str


_OTHER_KEY = _Objection("key-missing", "it was made with another key")
_EXPIRED_KEY = _Objection("key-expired", "the key has expired")
_FORGED = _Objection("bad-signature", "the text is not what was signed")
_BY_GPGV = {
    "BADSIG": _FORGED,
    "EXPKEYSIG": _EXPIRED_KEY,
    "REVKEYSIG": _Objection("key-expired", "the key has been revoked"),
    "EXPSIG": _Objection("bad-signature", "the signature has expired"),
    "NO_PUBKEY": _OTHER_KEY,
}
_BY_SQV = {
    "not live": _EXPIRED_KEY,
    "expired": _EXPIRED_KEY,
    "revoked": _BY_GPGV["REVKEYSIG"],
    "policy rejected": _Objection("bad-signature", "it uses an algorithm that apt refuses as weak"),
    "missing key": _OTHER_KEY,
}


class Keys(NamedTuple):
    """Public keys in binary form. With `fingerprints`, only those of them count. `name` is for a message."""

    data: bytes
    fingerprints: Collection[str]
    name: str


def can_verify() -> bool:
    return bool(shutil.which("gpgv") or shutil.which("sqv"))


def keys_named(written: str, client: Client, source: str) -> Keys:
    """Those of a Signed-By or of --keyring: files and fingerprints between commas, or an armoured key."""
    if "-----BEGIN" in written:
        return Keys(
            _binary(re.sub(r"(?m)^[ \t]*\.?", "", written).encode(), None), (), "the key in Signed-By"
        )
    named = [written] if os.path.exists(written) else written.split(",")
    fingerprints = {each.upper().rstrip("!") for each in named if _FINGERPRINT.fullmatch(each)}
    files = [each for each in named if not _FINGERPRINT.fullmatch(each)]
    if not files:
        if (trusted := trusted_keys(client)) is None:
            raise InputError(
                "signed-by names no file with the key; give one there, or with --keyring", source
            )
        return trusted._replace(fingerprints=fingerprints)
    data = b""
    for path in files:
        if (content := client.read(path)) is None:
            raise SourceError("key-missing", f"the key file {path} is not there", source)
        data += _binary(content, path)
    return Keys(data, fingerprints, written)


def trusted_keys(client: Client) -> Keys | None:
    """Those that apt trusts for every source, if the client has such a set."""
    files = client.trusted_keys()
    if files is None:
        return None
    return Keys(b"".join(_binary(file.data(), file.name) for file in files), (), "apt's trusted keys")


def refuse_unsigned_text(release: bytes, name: str) -> None:
    signed = _SIGNED.search(release)
    if signed and signed.span() != (0, len(release)):
        raise SourceError(
            "bad-signature", "has text before or after its signed part, which apt refuses", name
        )


def verified(release: bytes, detached: bytes | None, keys: Keys, name: str) -> bytes:
    """The text that one of `keys` has signed. Without a `detached` signature, it is signed in clear."""
    text, ending = release, b""
    if detached is None:
        parts = _CLEARSIGNED.match(release)
        if parts is None:
            raise SourceError("unsigned", "is not signed", name)
        text, detached = re.sub(rb"(?m)^- |[ \t\r]+$", b"", parts[1]), parts[2]
        ending = b"\n"
    with tempfile.TemporaryDirectory() as scratch:
        for file, content in (("keys.gpg", keys.data), ("release", text), ("signature", detached)):
            Path(scratch, file).write_bytes(content)
        check = _by_sqv if shutil.which("sqv") and not shutil.which("gpgv") else _by_gpgv
        objection = check(scratch, keys.fingerprints)
    if objection is not None:
        raise SourceError(
            objection.fault, f"the signature does not verify with {keys.name}: {objection.text}", name
        )
    return text + ending


def _run(folder: str, *command: str) -> tuple[int, str, str]:
    try:
        done = subprocess.run(
            command,
            cwd=folder,
            capture_output=True,
            timeout=_PATIENCE_SECONDS,
            env={**os.environ, "LC_ALL": "C"},
        )
    except (OSError, subprocess.TimeoutExpired) as error:
        raise InputError(f"checking a signature needs gpgv or sqv, which did not run: {error}") from None
    return done.returncode, done.stdout.decode(errors="replace"), done.stderr.decode(errors="replace")


def _by_gpgv(folder: str, fingerprints: Collection[str]) -> _Objection | None:
    """Like apt, accept one good signature beside others from keys that the keyring lacks."""
    options = ["--homedir", folder, "--status-fd", "1", "--keyring", f"{folder}/keys.gpg"]
    _, status, _ = _run(folder, "gpgv", *options, "signature", "release")
    lines = [
        line.split()[1:] for line in status.split("\n") if line.startswith("[GNUPG:] ") and line.split()[1:]
    ]
    words = {line[0]: line[1:] for line in lines}
    if "BADSIG" in words:
        return _FORGED
    good = {line[1] for line in lines if line[0] == "GOODSIG"}
    valid = [line for line in lines if line[0] == "VALIDSIG" and any(key in line[1] for key in good)]
    wanted = [
        line for line in valid if not fingerprints or line[1] in fingerprints or line[-1] in fingerprints
    ]
    if any(line[8] not in _WEAK_DIGESTS for line in wanted):
        return None
    if wanted:
        return _Objection(
            "bad-signature", f"it uses {_WEAK_DIGESTS[wanted[0][8]]}, which apt refuses as weak"
        )
    for word, objection in _BY_GPGV.items():
        if word in words:
            return objection._replace(text=f"{objection.text} ({words[word][0]})")
    return _OTHER_KEY if valid else _Objection("bad-signature", "gpgv finds no signature that it can check")


def _by_sqv(folder: str, fingerprints: Collection[str]) -> _Objection | None:
    # Before its version 1.2, sqv took the signature as the first of two files.
    flag = ["--signature-file"] if "--signature-file" in _run(folder, "sqv", "--help")[1] else []
    status, signers, complaints = _run(folder, "sqv", "--keyring", "keys.gpg", *flag, "signature", "release")
    if status == 0:
        return None if not fingerprints or set(signers.split()) & set(fingerprints) else _OTHER_KEY
    return next((objection for words, objection in _BY_SQV.items() if words in complaints.lower()), _FORGED)


def _binary(keys: bytes, path: str | None) -> bytes:
    """The keys without ASCII armour, in which vendors publish them, and which gpgv does not read."""
    try:
        return b"".join(map(base64.b64decode, _ARMOURED_KEY.findall(keys))) or keys
    except binascii.Error:
        raise SourceError("key-missing", "the armoured key is damaged", path) from None
