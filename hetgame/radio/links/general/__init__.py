"""The links of any radio, from the mean power that each cell delivers to each user."""
