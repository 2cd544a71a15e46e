"""Many instances under many policies: running, caching and statistics.

Private: only ``ttp.__all__`` and ``ttp.notebook`` are stable between releases.
"""
