"""`python -m piscivore`."""

import sys

from piscivore.cli import main

sys.exit(main())
