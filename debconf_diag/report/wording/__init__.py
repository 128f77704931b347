"""Every sentence, whatever the format."""
