"""Our model of the noise, and the verdict that follows from it."""
