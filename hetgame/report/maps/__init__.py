"""Maps: a drop's cells close up, and the users' figures over the whole ground."""
