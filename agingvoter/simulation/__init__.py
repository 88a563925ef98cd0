"""Exact simulation of the voter model with aging.

Read rule.py, the model itself, and ensembles.py, the three public functions. The
rest is machinery: engines/ makes one run fast, and running/ makes many.
"""

# Copies of the appendix on the simulator that have been handed out import it from here.
from agingvoter.simulation.engines import disagreements as disagreements
