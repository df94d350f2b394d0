"""The levels at which the checks warn, each with its reason."""

FALSE_ALARMS = 0.002
"""The chance that each statistical test fails on a sound model. A result meets about five."""

NEGLIGIBLE = 0.01
"""A difference below this share of the response does not matter, however clearly precise data show it."""

NOTICEABLE = 0.05
"""Share of the response from which a misfit or a bias is worth a warning. No real plant is a model."""

GROSS = 0.15
"""Share of the output from which the referee objects. A drift can mimic a smaller error in a step."""

DOMINANT = 0.8
"""Share of the unweighted error that the model's own parameters must account for before it does."""

VAGUE = 0.4
"""Standard error of the response, relative to its size, from which a model says too little to be used."""

UNSEEN = 0.4
"""A scan is not to be trusted if it could leave out dynamics of this share of the response."""

FAR = 10.0
"""A pole this many times beyond the band changes the response in it by a tenth at most: it is a guess."""

UNFOLLOWED = 0.03
"""Share of the output that a process model may miss. It is a simplification, and this barely shows."""

UNRELATED = 0.01
"""The chance that a wrong column passes for an excitation. A stricter level accuses real but weak ones."""
