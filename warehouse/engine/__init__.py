"""Runs the SQL models."""
