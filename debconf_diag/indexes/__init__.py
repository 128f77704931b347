"""From a file, a folder or an address to stanzas."""
