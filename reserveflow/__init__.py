"""ReserveFlow: the quarterly loss reserve review as a pipeline."""
