"""Telling someone when a site needs attention, and when it has recovered."""
