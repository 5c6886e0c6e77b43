"""Figures in, advice out: the policy and its reasons. It keeps no state."""
