"""What is published: the output folder, the notebook chain, the book and the playground.

Private: only ``ttp.__all__`` and ``ttp.notebook`` are stable between releases.
"""
