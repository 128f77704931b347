"""Bounds on input, far above real use. The manual's page on input states them."""

MIB = 1 << 20

UNPACKED_BYTES = 1024 * MIB
DOWNLOAD_BYTES = 1024 * MIB
FIELD_BYTES = 16 * MIB
VERSION_BYTES = 1024
STANZAS = 2_000_000
FIELDS_IN_A_STANZA = 10_000
ARCHIVE_MEMBERS = 2_000_000
PATH_BYTES = 4096
CONFLICT_MATCHES = 5_000_000
# clingo counts in 32 bits.
LARGEST_NUMBER = 2**31 - 1
