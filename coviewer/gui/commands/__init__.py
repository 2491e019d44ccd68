"""Every action, as data. table.py gathers them for the menus, the keys and the help."""
