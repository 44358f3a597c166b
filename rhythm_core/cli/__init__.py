"""The command line. Tables go to standard output, everything else to standard error."""

from .commands import COMMANDS, Commands

__all__ = ["COMMANDS", "Commands"]
