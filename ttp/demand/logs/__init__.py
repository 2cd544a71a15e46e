"""From a user's call log, as a spreadsheet saved it, to shifts that a policy can work."""
