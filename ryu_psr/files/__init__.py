"""Network, damage and map files in; the model, or every error with its file, line and key, out.

`text` decodes, `tree` parses, `shape` checks against `schema`, and `document` collects problems.
`network`, with a module for each of its sections, and `damage` then resolve names into the model.
"""

from ryu_psr.files.damage import load_damage
from ryu_psr.files.dependencies import load_dependencies
from ryu_psr.files.network import load_network

__all__ = ["load_damage", "load_dependencies", "load_network"]
