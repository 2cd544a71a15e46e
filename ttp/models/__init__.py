"""The Pyomo models, one to a file: the readable specification.

Private: only the names in ``ttp.__all__`` are stable between releases.
"""
