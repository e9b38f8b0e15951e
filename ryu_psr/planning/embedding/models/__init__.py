"""The embedding methods that need a solver. Importing any module here imports OR-Tools."""
