"""Latent annotations (Matsuzaki et al. 2005; Petrov et al. 2006; Petrov 2010)."""
