"""Files that are collected from other machines, and releases that are copied to them.

Only `sftp` and `s3` import the libraries of the extra, and only a place that needs them imports those two.
"""
