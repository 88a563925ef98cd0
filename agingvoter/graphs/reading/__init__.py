"""The machinery of `read_graph`. Start at readings.py."""
