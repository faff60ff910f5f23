"""The method convex."""
