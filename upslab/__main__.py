"""`python -m upslab` is the `ups-direct` command."""

from .cli import main

raise SystemExit(main())
