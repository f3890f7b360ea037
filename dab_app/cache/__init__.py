"""Solved results, kept on disk or in Redis."""
