"""What runs and in which order: the steps, the Prefect flows over them, and the command line."""
