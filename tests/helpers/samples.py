"""Sample input that several tests read or mutate."""

import bz2
import gzip
import lzma
import sys

import lz4.frame
from support import stanzas

if sys.version_info >= (3, 14):
    from compression import zstd
else:
    from backports import zstd

MACHINE_ID = "0123456789abcdef0123456789abcdef"
CONTROL = """\
# a comment
Source: hello
Build-Depends: tool:native,
# between lines
 linux-only [linux-any], hurd-only [hurd-any] | gone [!amd64],
 tester <!nocheck>, ,
Build-Conflicts: rival (>= 2)

Package: hello
Architecture: any
Depends: ${shlibs:Depends}
"""


CLEAN = """\
Package: app
Version: 1.0-1
Architecture: amd64
Description: café
 more text
Depends: base, lib (>= 2) | other, api
Conflicts: rival

Package: base
Version: 1
Architecture: all
Essential: yes

Package: lib
Version: 2
Architecture: amd64
Provides: api
Breaks: app (<< 2)
"""
PACKERS = {
    "gz": gzip.compress,
    "bz2": bz2.compress,
    "xz": lzma.compress,
    "lz4": lz4.frame.compress,
    "zst": zstd.compress,
}


def scenario(head, *packages):
    marked = (
        f"{p}; APT-ID: {n}; APT-Pin: 500; APT-Candidate: {'no' if 'Installed' in p else 'yes'}"
        for n, p in enumerate(packages)
    )
    return f"Request: EDSP 0.5\nArchitecture: amd64\nMachine-ID: {MACHINE_ID}\n{head}\n\n{stanzas(*marked)}"
