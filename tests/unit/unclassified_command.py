"""Runs the generator, with the build's arguments, as if nobody had said what vkCmdExecuteCommands does."""

from generator import __main__, commands

commands.KINDS[:] = [kind for kind in commands.KINDS if kind.name != "Execute"]
__main__.main()
