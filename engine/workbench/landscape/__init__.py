"""The feasibility map: solutions laid out by t-SNE, coloured by value or as breaking a rule."""
