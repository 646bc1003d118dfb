"""Menus and commands. Each is given the services that it needs, and never the window."""
