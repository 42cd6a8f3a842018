"""The files of a list, as snapshots and their changes."""
