"""Plots and maps. They draw results: none runs a solver or writes a file.

Private: only ``ttp.__all__`` and ``ttp.notebook`` are stable between releases.
"""
