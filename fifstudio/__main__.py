"""`python -m fifstudio` is the `fifstudio` command."""

from fifstudio.cli import main

raise SystemExit(main())
