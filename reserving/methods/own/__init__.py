"""Users' own projection methods: the interface that they write to, and how they are run."""
