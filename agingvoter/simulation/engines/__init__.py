"""Compiled code that makes runs, each with exactly the law of the rule."""
