"""Where calls come from: the thesis's tables, a synthetic year, or a user's log.

Private: only ``ttp.__all__`` and ``ttp.notebook`` are stable between releases.
"""
