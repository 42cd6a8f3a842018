"""Answering "where does this figure come from?" and "why did it move?" from published releases."""
