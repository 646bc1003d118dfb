"""`python -m fifstudio` is the `fifstudio` command."""

from .cli import main

raise SystemExit(main())
