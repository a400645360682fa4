"""The release."""

VERSION = "0.1.0"
OLDEST_PX4, NEWEST_PX4 = (1, 15), (1, 18)
SUPPORTED_PX4 = "only PX4 {}.{} to {}.{} is supported".format(*OLDEST_PX4, *NEWEST_PX4)
