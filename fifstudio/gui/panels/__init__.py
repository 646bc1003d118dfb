"""The docks and bars of the window. Panels talk to the document, never to each other."""
