"""How large and how deep a model may be. Real ones are at least ten times smaller."""

MOST_BYTES = 100_000_000  # of text, in which a file counts as often as it is imported
MOST_FEATURES = 500_000
DEEPEST_TREE = 1000
DEEPEST_BRACKETS = 1000
DEEPEST_ATTRIBUTES = 50  # `pickle` and `json` recurse over them
DEEPEST_IMPORTS = 100
LONGEST_NAME = 1000
LONGEST_NUMBER = 100
