"""What runs beside the loop: the store's writer, the worker processes and the operator's desk."""
