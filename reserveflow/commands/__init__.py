"""One file a command. All are loaded for `--help`, so each imports heavy things only when run."""
