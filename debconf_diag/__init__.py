"""Why Debian packages cannot be installed, and what to do about it. Only the names here are public."""

from importlib import import_module

from debconf_diag.about import VERSION

TYPE_CHECKING = False  # typing itself takes a while to import
if TYPE_CHECKING:
    from debconf_diag.api import check, doctor, explain, explain_apt, load_report
    from debconf_diag.errors import InputError
    from debconf_diag.report.rendering import render
    from debconf_diag.results.check import CheckReport
    from debconf_diag.results.doctor import DoctorReport
    from debconf_diag.results.explanation import Explanation

__version__ = VERSION
__all__ = [
    "CheckReport",
    "DoctorReport",
    "Explanation",
    "InputError",
    "__version__",
    "check",
    "doctor",
    "explain",
    "explain_apt",
    "load_report",
    "render",
]
_MODULES = dict.fromkeys(("check", "doctor", "explain", "explain_apt", "load_report"), "api") | {
    "CheckReport": "results.check",
    "DoctorReport": "results.doctor",
    "Explanation": "results.explanation",
    "InputError": "errors",
    "render": "report.rendering",
}


def __getattr__(name: str) -> object:
    """Each is imported on first use, so that a command loads only what it needs."""
    if name not in _MODULES:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(import_module(f"{__name__}.{_MODULES[name]}"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
