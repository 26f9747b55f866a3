"""The whole-file form of each method."""

METHODS = ("ilrma", "t-nmf", "t-psdtf", "cepstral-nmf", "mmse-stsa")
