"""A generated utility whose true failure rates are known."""
