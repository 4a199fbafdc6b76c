"""Reviews in memory, for notebooks and scripts: no project, no Prefect, no checks."""
