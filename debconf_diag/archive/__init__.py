"""From bytes to a universe of packages, and the constraints that their relations make."""
