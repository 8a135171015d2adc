"""The peak table that `valcli convert` writes."""
