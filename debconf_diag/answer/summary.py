"""What a report says of the machine itself."""

from collections import Counter
from collections.abc import Iterator

from debconf_diag.results.common import Notice
from debconf_diag.results.machine import MachineSummary, ThirdParty
from debconf_diag.results.notices import NoticeKind
from debconf_diag.system.choice.machine import Machine
from debconf_diag.system.choice.sources import Source


def summary_of(machine: Machine) -> MachineSummary:
    supply = machine.supply
    suites = dict.fromkeys(supply.ref(source).suite for source in supply.sources if source.is_own)
    return MachineSummary(supply.title, tuple(machine.architectures), len(machine.installed), tuple(suites))


def third_parties(machine: Machine) -> Iterator[ThirdParty]:
    """Each address once. A version that the distribution has too is not counted."""
    supply = machine.supply
    first: dict[str, Source] = {}
    for source in supply.sources:
        if not source.is_own:
            first.setdefault(source.line.uri, source)
    offers = map(supply.offering, machine.installed.values() if first else ())
    counts = Counter(
        uri
        for sources in offers
        if not any(s.is_own for s in sources)
        for uri in {s.line.uri for s in sources}
    )
    return (ThirdParty(supply.ref(source), counts[uri]) for uri, source in first.items())


def fetch_notices(machine: Machine) -> Iterator[Notice]:
    update = machine.supply.update
    if update and any(fetched.is_unchecked for _, fetched in update.outcomes):
        yield Notice(NoticeKind.NO_VERIFIER)
