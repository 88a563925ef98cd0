"""Exact simulation of the voter model with aging.

Read rule.py, the model itself, and ensembles.py, the three public functions. The
rest is machinery: engines/ makes one run fast, and running/ makes many.
"""
