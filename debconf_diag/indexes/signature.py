"""Verifying a Release file's signature with gpgv."""

import base64
import binascii
import os
import re
import subprocess
import tempfile
from collections.abc import Collection
from pathlib import Path

from debconf_diag.errors import InputError
from debconf_diag.indexes.files import read_bytes

_ARMOURED_KEY = re.compile(
    rb"-----BEGIN PGP PUBLIC KEY BLOCK-----.*?\n\s*?\n(.*?)\n(?:=|-----END)", re.DOTALL
)
_PATIENCE_SECONDS = 60
_SIGNED = re.compile(
    rb"-----BEGIN PGP SIGNED MESSAGE-----.*?\n-----END PGP SIGNATURE-----[ \t\r]*\n?", re.DOTALL
)
_FINGERPRINT = re.compile(r"[0-9A-Fa-f]{40,64}!?")
_WEAK_DIGESTS = {"1": "MD5", "2": "SHA-1", "3": "RIPEMD-160"}
_FAILURES = {
    "BADSIG": "the text is not what was signed",
    "EXPKEYSIG": "the key has expired",
    "REVKEYSIG": "the key has been revoked",
    "EXPSIG": "the signature has expired",
    "NO_PUBKEY": "it was made with another key",
}


def refuse_unsigned_text(release: bytes, name: str) -> None:
    signed = _SIGNED.search(release)
    if signed and signed.span() != (0, len(release)):
        raise InputError("has text before or after its signed part, which apt refuses", name)


def verified(release: bytes, detached: bytes | None, keys: str, name: str) -> bytes:
    """The text that one of `keys` has signed. They are files and fingerprints between commas, or an armoured key."""
    named = [keys] if os.path.exists(keys) or "-----BEGIN" in keys else keys.split(",")
    fingerprints = {each.upper().rstrip("!") for each in named if _FINGERPRINT.fullmatch(each)}
    files = [each for each in named if not _FINGERPRINT.fullmatch(each)]
    if not files:
        raise InputError("signed-by names no file with the key; give one there, or with --keyring", name)
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "keys.gpg").write_bytes(b"".join(map(_binary_keys, files)))
        (folder / "release").write_bytes(release)
        (folder / "signature").write_bytes(detached or b"")
        inputs = ["--output", "signed", "release"] if detached is None else ["signature", "release"]
        command = [
            "gpgv",
            "--homedir",
            scratch,
            "--status-fd",
            "1",
            "--keyring",
            str(folder / "keys.gpg"),
            *inputs,
        ]
        try:
            done = subprocess.run(command, cwd=folder, capture_output=True, timeout=_PATIENCE_SECONDS)
        except (OSError, subprocess.TimeoutExpired) as error:
            raise InputError(f"--keyring needs gpgv, which did not run: {error}") from None
        if problem := _objection(done.stdout.decode(errors="replace"), fingerprints):
            shown = "the key in Signed-By" if "-----BEGIN" in keys else keys
            raise InputError(f"the signature does not verify with {shown}: {problem}", name)
        return release if detached is not None else (folder / "signed").read_bytes()


def _objection(status: str, fingerprints: Collection[str]) -> str:
    """Like apt, accept one good signature beside others from keys that the keyring lacks."""
    lines = [line.split()[1:] for line in status.split("\n") if line.startswith("[GNUPG:] ")]
    words = [line[0] for line in lines if line]
    if words.count("PLAINTEXT") > 1:
        return "it holds several messages"
    good = {line[1] for line in lines if line[:1] == ["GOODSIG"]} if "BADSIG" not in words else set()
    valid = [line for line in lines if line[:1] == ["VALIDSIG"] and any(key in line[1] for key in good)]
    wanted = [
        line for line in valid if not fingerprints or line[1] in fingerprints or line[-1] in fingerprints
    ]
    if any(line[8] not in _WEAK_DIGESTS for line in wanted):
        return ""
    if wanted:
        return f"it uses {_WEAK_DIGESTS[wanted[0][8]]}, which apt refuses as weak"
    otherwise = _FAILURES["NO_PUBKEY"] if valid else "gpgv finds no signature that it can check"
    return next((text for word, text in _FAILURES.items() if word in words), otherwise)


def _binary_keys(keys: str) -> bytes:
    """gpgv reads no ASCII armour, though vendors publish their keys in it."""
    is_inline = "-----BEGIN" in keys
    data = re.sub(r"(?m)^[ \t]*\.?", "", keys).encode() if is_inline else read_bytes(keys) or b""
    try:
        return b"".join(map(base64.b64decode, _ARMOURED_KEY.findall(data))) or data
    except binascii.Error:
        raise InputError("the armoured key is damaged", None if is_inline else keys) from None
