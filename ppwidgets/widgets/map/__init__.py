"""The map: an editor, and a light read-only form."""
