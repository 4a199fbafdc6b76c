"""Work on a Dask cluster. A worker imports this folder, so nothing in it imports Prefect."""
