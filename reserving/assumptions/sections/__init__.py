"""The sections of reserveflow.toml, one file each."""
