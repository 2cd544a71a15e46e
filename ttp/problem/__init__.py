"""The vocabulary: instances, plans and their cost. No solver lives here.

Private: only the names in ``ttp.__all__`` are stable between releases.
"""
