"""``python -m lassopath``."""

from lassopath.cli import main

if __name__ == "__main__":
    main()
