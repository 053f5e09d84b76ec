"""Tables, equations and typesetting."""
