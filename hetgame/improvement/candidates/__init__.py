"""What could be built: the rows of a user's file, or else places that hetgame finds."""
