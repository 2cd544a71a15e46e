"""Where calls come from: the thesis's tables, a synthetic year, or a user's log.

Private: only the names in ``ttp.__all__`` are stable between releases.
"""
