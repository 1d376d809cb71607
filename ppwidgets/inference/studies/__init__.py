"""Methods that run many tests or simulations."""
