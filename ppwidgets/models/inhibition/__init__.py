"""Points that keep apart."""
