"""The study of which works to fund."""
