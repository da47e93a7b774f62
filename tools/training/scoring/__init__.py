"""The parts of `score.py`."""
