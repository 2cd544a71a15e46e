"""The loops that numba compiles. ``compiler.py`` has the decorators."""
