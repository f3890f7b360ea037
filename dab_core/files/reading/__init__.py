"""A constellation from a user's file: bytes to text, text to cells, cells to a PMF."""
