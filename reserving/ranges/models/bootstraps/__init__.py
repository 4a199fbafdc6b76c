"""The bootstraps: the over-dispersed Poisson one and Mack's, as drawn or scaled."""
