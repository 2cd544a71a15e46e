"""Many instances under many policies: running, caching and statistics.

Private: only the names in ``ttp.__all__`` are stable between releases.
"""
