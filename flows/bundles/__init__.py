"""Seals a run in a bundle, and replays one for a verifier or the national office."""
