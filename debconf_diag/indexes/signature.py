"""Verifying a Release file's signature with gpgv."""

import base64
import binascii
import re
import subprocess
import tempfile
from pathlib import Path

from debconf_diag.errors import InputError
from debconf_diag.indexes.files import read_bytes

_ARMOURED_KEY = re.compile(
    rb"-----BEGIN PGP PUBLIC KEY BLOCK-----.*?\n\s*?\n(.*?)\n(?:=|-----END)", re.DOTALL
)
_PATIENCE_SECONDS = 60


def verified(release: bytes, detached: bytes | None, keyring: str, name: str) -> bytes:
    """The text that a key of `keyring` has signed, and nothing that stands around it."""
    with tempfile.TemporaryDirectory() as scratch:
        folder = Path(scratch)
        (folder / "keys.gpg").write_bytes(_binary_keys(keyring))
        (folder / "release").write_bytes(release)
        (folder / "signature").write_bytes(detached or b"")
        files = ["--output", "signed", "release"] if detached is None else ["signature", "release"]
        keys = str(folder / "keys.gpg")
        command = ["gpgv", "--homedir", scratch, "--status-fd", "1", "--keyring", keys, *files]
        try:
            done = subprocess.run(command, cwd=folder, capture_output=True, timeout=_PATIENCE_SECONDS)
        except (OSError, subprocess.TimeoutExpired) as error:
            raise InputError(f"--keyring needs gpgv, which did not run: {error}") from None
        # Like apt, accept one good signature beside others from keys that the keyring lacks.
        findings = re.findall(rb"^\[GNUPG:\] (\w+)", done.stdout, re.MULTILINE)
        if (
            b"GOODSIG" not in findings
            or b"VALIDSIG" not in findings
            or b"BADSIG" in findings
            or findings.count(b"PLAINTEXT") > 1
        ):
            said = done.stderr.decode(errors="replace").strip().splitlines()[-1:]
            raise InputError(f"the signature does not verify with {keyring}: {''.join(said)}", name)
        return release if detached is not None else (folder / "signed").read_bytes()


def _binary_keys(keyring: str) -> bytes:
    """gpgv reads no ASCII armour, though vendors publish their keys in it."""
    data = read_bytes(keyring) or b""
    try:
        return b"".join(map(base64.b64decode, _ARMOURED_KEY.findall(data))) or data
    except binascii.Error:
        raise InputError("the armoured key is damaged", keyring) from None
