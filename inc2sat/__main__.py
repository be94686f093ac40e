"""`python -m inc2sat`."""

import sys

from inc2sat._apps.cli.main import main

if __name__ == "__main__":
    sys.exit(main())
