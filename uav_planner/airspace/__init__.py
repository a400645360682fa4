"""Frames, zones, detours and separation."""
