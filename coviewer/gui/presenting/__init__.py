"""Showing a recording to others: one beat explained, playback, calipers, bookmarks, figures."""
