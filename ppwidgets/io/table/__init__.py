"""A table as it was read: its cells, columns and preview, and the errors of reading."""
