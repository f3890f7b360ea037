"""The check of the model: its residual must depend on nothing.

There is a file for each thing that the residual could depend on: `time`, `neighbours`,
`own_value`, and the residual of the `other_polarisation`. A finding must be both beyond chance and
large enough to matter. It names its place and its measured cost, and offers what mends it.
"""
