"""The study of where to put devices."""
