"""Measurements. docs/performance.md holds their results."""
