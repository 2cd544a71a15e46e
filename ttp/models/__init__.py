"""The Pyomo models, one to a file: the readable specification.

Private: only ``ttp.__all__`` and ``ttp.notebook`` are stable between releases.
"""
