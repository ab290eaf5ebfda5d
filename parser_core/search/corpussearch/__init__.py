"""The query language of CorpusSearch 2 (Beth Randall), compiled to patterns.

`query_file` reads a file's commands, and `syntax` the calls in its query. `functions` turns each
call into facts about nodes, `logic` joins those, and `graph` writes them as a pattern.
"""
