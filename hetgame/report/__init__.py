"""Tables, figures and the HTML page. Only the figure modules import matplotlib."""
