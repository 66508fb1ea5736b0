"""One module for each way of reaching a solver. They run in the worker process."""
