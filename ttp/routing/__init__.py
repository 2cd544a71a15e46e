"""The static solver: column generation on two engines, and proofs.

Private: only ``ttp.__all__`` and ``ttp.notebook`` are stable between releases.
"""
