"""Low-rank tools: singular value thresholding, Soft-Impute and the factor model."""
