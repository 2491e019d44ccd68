"""What a feature may ask of the window: commands, panels, bars and messages."""
