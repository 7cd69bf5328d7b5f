from satcom.errors import InputError


class Conflict(InputError):
    """A request that is well formed but does not fit the present state of things."""
