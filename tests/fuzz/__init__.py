"""Coverage-guided fuzzing, which `make fuzz` runs."""
