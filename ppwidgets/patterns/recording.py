"""How the data were recorded, so that simulations can be recorded alike."""


class Recording:
    """Leaves simulations as they are."""
