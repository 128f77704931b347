"""The line that a source would have for the machine's release."""

import re

from debconf_diag.indexes.source_line import SourceLine
from debconf_diag.system.choice.sources import NUMBERED_RELEASE, Role, Source
from debconf_diag.system.choice.supply import Supply
from debconf_diag.system.disk.distro_info import Series


def corrected(source: Source, supply: Supply) -> SourceLine | None:
    """Without --fetch it is a guess. With it, it is one that works: for a third party, perhaps that of the release before."""
    series = supply.series
    if series is None and supply.identity.base == "debian" and not source.is_own:
        series = supply.info.by_alias("stable")  # the nearest that a vendor has to a rolling derivative
    if series is None or supply.lists is None:
        return None
    releases = [series]
    if supply.fetcher and not source.is_own:
        releases += filter(None, [supply.info.before(series)])
    lines = [_line_for(source, each, supply.identity.codename) for each in releases]
    lines = [line for line in lines if line != source.line]
    if supply.fetcher:
        return supply.fetcher.first_working(supply.lists, lines)
    return next(iter(lines), None)


def _line_for(source: Source, series: Series, own_codename: str) -> SourceLine:
    """`own_codename` is a derivative's, which its users often put where a vendor expects the parent's."""
    line = source.line
    if source.role is Role.BASE and source.distribution == series.distribution:
        pocket = line.suite.partition("-")[2] if source.pocket != "security" else ""
        return line._replace(suite=series.suite(pocket or source.pocket))
    if source.is_own and source.series is None:
        return line._replace(suite=own_codename)
    old = source.series.codename if source.series else own_codename
    host, path = re.findall(r"(?s)([^/]*(?://[^/]*)?)(.*)", line.uri)[0]
    path, suite = (_renamed(text, old, series) for text in (path, line.suite))
    if source.role is Role.VENDOR:
        path = re.sub(r"/(?:debian|ubuntu)(?=/?$)", f"/{series.distribution}", path)
    return line._replace(uri=host + path, suite=suite)


def _renamed(text: str, codename: str, series: Series) -> str:
    """The text with this release's codename or number for another's."""

    def renumbered(found: re.Match[str]) -> str:
        if found["name"].lower() != series.distribution:
            return found[0]
        return found["name"] + found["gap"] + series.number.replace(".", found["dot"] or "")

    if codename:
        text = re.sub(rf"(?<![a-z]){re.escape(codename)}(?![a-z])", series.codename, text)
    return NUMBERED_RELEASE.sub(renumbered, f"{text}/").removesuffix("/")
