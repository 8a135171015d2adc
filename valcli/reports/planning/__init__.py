"""What comes before a validation: `valcli guidelines`, `plan`, `init` and `check`."""
