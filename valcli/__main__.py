"""`python -m valcli` is the `valcli` command."""

from valcli.cli.main import main

if __name__ == "__main__":
    main()
