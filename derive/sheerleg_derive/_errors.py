"""The one error that deriving raises."""


class DerivationError(Exception):
    """A derivation cannot be proved or compiled."""
