"""IFRS 17: the liability for incurred claims, its movement and its development."""
