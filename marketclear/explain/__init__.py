"""Why a result is as it is, in plain lines whose figures add up."""
