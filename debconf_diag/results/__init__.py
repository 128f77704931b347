"""What the commands return: frozen dataclasses, which are the JSON format."""
