"""Tables and proximities: what the data are, and how far apart their items lie."""
