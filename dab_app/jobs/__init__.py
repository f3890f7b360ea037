"""Background work that is bounded, shared between visitors, and never fails in silence.

It has no scheduler. The state is one document, the board, and every poll by a visitor and
every heartbeat of a job brings the board up to date, so any process may die at any time.
"""
