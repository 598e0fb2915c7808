"""Measures Reprise beside GFXReconstruct. scripts/bench sets it up and runs it."""
