"""Writing and locking files so that a crash loses nothing."""
