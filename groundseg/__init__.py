"""The Django project, the command line, the process launcher and the demo."""
