"""Range models: the distribution of unpaid losses, a file a model."""
