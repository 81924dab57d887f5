"""The search for a CTU's coding tree, and the model that guesses which splits are worth trying."""
