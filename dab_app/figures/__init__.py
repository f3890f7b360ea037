"""Pure functions from solutions to Plotly figures.

A figure is a plain dict, since Plotly's classes take longer to check one than a sweep takes to
solve. The tests check each against those classes.
"""
