"""One simulator, and the policies that it runs.

Private: only ``ttp.__all__`` and ``ttp.notebook`` are stable between releases.
"""
