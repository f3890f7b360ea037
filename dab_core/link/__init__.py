"""A link."""
