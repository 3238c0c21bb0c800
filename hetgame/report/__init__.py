"""Tables, figures and HTML. Only the figure modules import matplotlib."""
