"""A user's files, read into instances.

Private: only ``ttp.__all__`` and ``ttp.notebook`` are stable between releases.
"""
