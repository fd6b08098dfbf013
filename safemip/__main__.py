"""`python -m safemip`: the same as the `safemip` command."""

from safemip.cli.main import main

if __name__ == "__main__":
    main()
