"""From the names of inputs to the constraints of one request, and back to citations."""
