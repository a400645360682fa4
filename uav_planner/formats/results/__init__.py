"""What a run leaves behind: plans, summaries, journals and flight logs."""
