"""Why apt would not take a source."""

from typing import Literal

SourceFault = Literal[
    "no-release",
    "unreachable",
    "denied",
    "unsigned",
    "key-missing",
    "key-expired",
    "bad-signature",
    "expired",
    "not-yet-valid",
    "damaged",
    "no-component",
    "slow",
    "unsupported",
    "changed",
]
