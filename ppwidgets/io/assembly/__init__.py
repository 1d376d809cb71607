"""From a preview and the options of `read` to a pattern in its window."""
