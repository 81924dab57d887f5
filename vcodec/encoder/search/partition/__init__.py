"""The search for a CTU's coding tree (QT, BT and TT splits), and the model that predicts which are worth trying."""
