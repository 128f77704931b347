"""An apt root or an EDSP scenario: what is installed, apt's candidates, and dpkg's state."""
