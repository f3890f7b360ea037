"""Pure functions from solutions to Plotly figures.

`style` has the template, the colours and the shapes that all are made of, `evolution` the mass
points against SNR, and `live` the small plots that follow a slider. Each other file has the
figures of one subject. In a sweep, None stands for a solution that has not arrived yet.

A figure is a plain dict, since Plotly's classes take longer to check one than a sweep takes to
solve. The tests check each against those classes.
"""
