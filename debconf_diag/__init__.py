"""Why Debian packages cannot be installed, and what to do about it. Only the names here are public."""

from debconf_diag.about import VERSION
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
