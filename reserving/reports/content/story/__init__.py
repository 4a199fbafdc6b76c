"""What the pack says in sentences: why the reserve moved, and what needs attention."""
