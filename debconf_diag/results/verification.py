"""What `verify` found."""

from dataclasses import dataclass

from debconf_diag.results.common import Citation


@dataclass(frozen=True)
class Objection:
    """Why a report does not hold. `cause` counts from 1, and is 0 for the report as a whole."""

    kind: str
    cause: int = 0
    citation: Citation | None = None
    subject: str = ""


@dataclass(frozen=True)
class Verification:
    """`checked` says how many causes were looked at. Without objections, the report holds."""

    checked: int
    objections: tuple[Objection, ...]
    native: str = ""
