"""What surrounds the tasks: inputs, attempts, reuse of saved steps, and Dask."""
