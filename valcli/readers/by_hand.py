"""The former name of `named_files`."""

from valcli.readers.named_files import AnyPath, Reading, named_files, reading_options

__all__ = ["AnyPath", "Reading", "named_files", "reading_options"]
