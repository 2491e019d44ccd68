import sys

from coviewer.cli import main

if __name__ == "__main__":
    sys.exit(main())
