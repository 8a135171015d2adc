"""What follows a report: excluding an injection, comparing two results, and verifying a folder of reports."""
