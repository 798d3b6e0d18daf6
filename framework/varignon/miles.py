"""The mile, which the model's messages and the results' units share."""

KM_PER_MILE = 1.609344
