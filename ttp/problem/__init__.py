"""The vocabulary: instances, plans and their cost. No solver lives here.

Private: only ``ttp.__all__`` and ``ttp.notebook`` are stable between releases.
"""
