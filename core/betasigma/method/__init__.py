"""The paper: weights, betas, estimators, their covariances, the grid, and the published rule."""
