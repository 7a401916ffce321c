import os
import sys

# `python -m` searches the current folder first, where a user's `coverage.py` would be taken for
# the library that numba looks for.
if sys.path and sys.path[0] == os.getcwd():  # noqa: PTH109
    del sys.path[0]

from warehouse.cli.main import main

sys.exit(main())
