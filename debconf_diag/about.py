"""Which release this is. The wheel, the .deb and the reports all take their number from here."""

VERSION = "1.1.0"
# What a report without a number was made by.
UNNUMBERED = "1.0.0"
