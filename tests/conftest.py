import gc
import locale
import lzma

import pytest
from servers import gpg, server  # noqa: F401
from sites import site  # noqa: F401
from support import ARCHIVE

# The command runs with no collector. At its default pace, it slows the tests on whole archives.
gc.set_threshold(500_000, 10, 10)


@pytest.fixture(autouse=True)
def plain_surroundings(tmp_path, monkeypatch):
    """Every test runs in an empty folder, with a UTF-8 pipe of the default width as its output."""
    monkeypatch.chdir(tmp_path)
    for name in ("COLUMNS", "NO_COLOR", "FORCE_COLOR", "LC_CTYPE", "LANG"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("LC_ALL", "C.UTF-8")
    monkeypatch.setattr(locale, "getencoding", lambda: "UTF-8")


@pytest.fixture(scope="session")
def archive(tmp_path_factory):
    """The path of a whole index, unpacked once."""
    folder = tmp_path_factory.mktemp("archive")

    def unpacked(name):
        path = folder / (name if "." in name else f"{name}.Packages")
        if not path.exists():
            path.write_bytes(lzma.decompress((ARCHIVE / f"{path.name}.xz").read_bytes()))
        return str(path)

    return unpacked
