"""The fast engine. A reader may skip it: it solves the same models as the Pyomo engine.

Private: only ``ttp.__all__`` and ``ttp.notebook`` are stable between releases.
"""
