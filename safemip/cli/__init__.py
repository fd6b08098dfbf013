"""The `safemip` command: one module for each subcommand, registered by `main`."""
