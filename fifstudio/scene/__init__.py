"""Meshes and actors, shared by the viewport and by pictures made without a display. No Qt."""
