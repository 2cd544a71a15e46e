"""One simulator, and the policies that it runs.

Private: only the names in ``ttp.__all__`` are stable between releases.
"""
