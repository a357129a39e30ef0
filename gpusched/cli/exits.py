"""The exit codes."""

SUCCESS = 0
FAULT = 1  # a check failed
BAD_INPUT = 2
INTERRUPTED = 130  # by Ctrl-C
TERMINATED = 143  # by SIGTERM
