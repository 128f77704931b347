"""One module for each format. They lay out the sentences of `wording`."""
