"""The release number, and the versions of the formats that users store."""

VERSION = "2.0.0"
SPEC_VERSION = 2  # the newest; a spec that names none is of version 1
RESULT_FORMAT = 1
