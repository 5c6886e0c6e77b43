"""Figures and inhibits in, a verdict and its words out. Read `decide.py` and `inhibits.py` first."""
