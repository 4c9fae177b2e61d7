"""Hides the real pip from a grading kernel, and from any Python that it starts."""

import os
import sys


def main(*arguments: object) -> int:
    """Do nothing, and succeed."""
    print("Nothing is installed while grading.")
    return 0


if __name__ == "__main__" or os.path.basename(sys.argv[0]).startswith("pip"):
    sys.exit(main())
