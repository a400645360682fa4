"""The operator's console: one more radio, with a web page. No plan depends on it."""
