"""`python -m corrcore` is the `corrcore` command."""

from corrcore.cli import main

raise SystemExit(main())
