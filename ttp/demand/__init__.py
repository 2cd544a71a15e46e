"""Where calls come from: the thesis's tables, a synthetic year, its idle points and its shifts.

Private: only ``ttp.__all__`` and ``ttp.notebook`` are stable between releases.
"""
