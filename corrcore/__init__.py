"""Recover data whose correspondence is lost.

__init__.pyi lists the public names. Editors and type checkers read it as it stands; at run time each
name loads on first use, so a page or a command pays only for the problem that it solves.
"""

from importlib import import_module as _import_module

import lazy_loader as _lazy_loader

from corrcore.running import display as _display

__version__ = "0.1.0"

__getattr__, __dir__, __all__ = _lazy_loader.attach_stub(__name__, __file__)

_display.provide(lambda: _import_module("corrcore.exporting.notebook"))
