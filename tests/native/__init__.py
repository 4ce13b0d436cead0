"""The C core under sanitizers, and Ctrl-C."""
