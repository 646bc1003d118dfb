"""The window. Data flows one way: gesture, edit, new model, worker, frame, viewport."""
