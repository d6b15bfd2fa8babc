"""Starts the command, or says which library it lacks."""
import sys

try:
    from .command import main
except ImportError as error:
    print(f"shoal-plot: error: {error}; install python3-h5py and python3-matplotlib",
          file=sys.stderr)
    sys.exit(1)

main()
