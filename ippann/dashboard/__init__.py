"""Progress, the learning curve, and the effort that the parser saves."""
