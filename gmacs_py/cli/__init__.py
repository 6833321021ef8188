"""Arguments and progress. Each verb is a module with `add_arguments` and `execute`."""
