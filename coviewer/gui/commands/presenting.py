"""Playback, calipers, bookmarks and figures."""
