"""The static solver: column generation on two engines, and proofs.

Private: only the names in ``ttp.__all__`` are stable between releases.
"""
