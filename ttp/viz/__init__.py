"""Plots, maps and widgets. They draw results and compute none.

Private: only the names in ``ttp.__all__`` are stable between releases.
"""
