"""The network: its topology and shapes, and other programs' models of it."""
