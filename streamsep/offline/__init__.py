"""Sound that is not live: rendering, plots, measures, and the whole-file form of each method."""

METHODS = ("ilrma", "t-nmf", "t-psdtf", "cepstral-nmf", "mmse-stsa")
