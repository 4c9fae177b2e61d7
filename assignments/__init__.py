"""Releasing and grading the book's assignments. docs/teaching.md is the guide."""

import sys
from pathlib import Path

# The book's addresses and its set-up cell are shared with the build.
sys.path.append(str(Path(__file__).resolve().parents[1] / "_ext"))
