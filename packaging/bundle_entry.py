"""Where the self-contained application starts."""

import sys

from fifstudio.cli import main

sys.exit(main())
