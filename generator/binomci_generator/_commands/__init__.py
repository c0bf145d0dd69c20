"""The subcommands: each parses its options, calls one library function and prints."""
