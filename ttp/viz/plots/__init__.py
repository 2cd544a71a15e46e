"""Still figures, drawn with matplotlib.

Private: only ``ttp.__all__`` and ``ttp.notebook`` are stable between releases.
"""
