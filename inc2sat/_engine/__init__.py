"""The engine: graph, components, order, Tarjan and walks. It knows no files, names or text.

Inside it, variable v has the literals 2v and 2v + 1 (negated), so `literal ^ 1` negates and
`literal >> 1` is the variable. Clauses are numbered from 1, and 0 means "none" everywhere.
"""
