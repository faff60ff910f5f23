import sys

from tridep.cli import main

if __name__ == "__main__":
    sys.exit(main())
