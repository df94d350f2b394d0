"""``python -m dynnet_nb`` is the ``dynnet`` command."""

import sys

from .cli import main

if __name__ == "__main__":
    sys.exit(main())
