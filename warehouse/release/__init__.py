"""Writes, links, prunes and files releases."""
