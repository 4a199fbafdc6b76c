"""Work on published versions that runs no flow: what-if and verification."""
