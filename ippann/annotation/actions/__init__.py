"""Everything that an annotator can do to a tree, each as one class.

A class gives its route, its request's fields, its words in the history and what it does.
Defining one in a module that is imported here is all that the server needs.
"""

from ippann.annotation.actions import decoration, rules, sentence, skeleton, structure
from ippann.annotation.actions.base import BY_KIND, Command

__all__ = ["BY_KIND", "Command", "decoration", "rules", "sentence", "skeleton", "structure"]
