"""An apt root or an EDSP scenario, as a universe with installed state, holds and pins."""
