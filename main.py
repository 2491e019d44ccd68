"""Starts coviewer from a checkout: `python main.py [RECORD]`."""

import sys
from multiprocessing import freeze_support

from coviewer.cli import main

if __name__ == "__main__":
    freeze_support()  # In the stand-alone build, a pool's workers start here too.
    sys.exit(main())
