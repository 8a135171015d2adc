"""The former name of `vendor_cleanup`."""

from valcli.readers.vendor_cleanup import finish

__all__ = ["finish"]
