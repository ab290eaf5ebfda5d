"""Carrying an edit into the text of a tree, so that all else in that text stays as it was.

There are three texts: the original, and the writer's own for the tree before and after the edit.
Each is cut into `elements` by one of the `notations`. `matching` pairs those, `merging` applies to
the original whatever differs between the writer's two, and `spacing` places what is new or moved,
by the `habits` of the original.
"""
