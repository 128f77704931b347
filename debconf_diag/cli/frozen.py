"""The entry point of the tarball and the .deb, which carry their own Python and libraries."""

import os
from collections.abc import MutableMapping

from debconf_diag.cli.start import run


def restore_environment(environment: MutableMapping[str, str]) -> None:
    """Undo what the launcher has set, so that apt and gpgv load the system's libraries and not ours.

    Our own later imports still find theirs: the loader has read the path already.
    """
    environment.pop("LD_LIBRARY_PATH", None)
    if (original := environment.pop("LD_LIBRARY_PATH_ORIG", None)) is not None:
        environment["LD_LIBRARY_PATH"] = original
    for name in [name for name in environment if name.startswith("_PYI_")]:
        del environment[name]


def use_system_certificates(environment: MutableMapping[str, str]) -> None:
    """The bundled OpenSSL would look in the scratch folder that it was built in, which anyone could make anew."""
    environment.setdefault("SSL_CERT_FILE", "/etc/ssl/certs/ca-certificates.crt")
    environment.setdefault("SSL_CERT_DIR", "/etc/ssl/certs")
    environment.setdefault("OPENSSL_CONF", os.devnull)
    environment.setdefault("OPENSSL_MODULES", os.devnull)


if __name__ == "__main__":
    restore_environment(os.environ)
    use_system_certificates(os.environ)
    run()
