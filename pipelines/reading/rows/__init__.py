"""The fate of each row of one file."""
