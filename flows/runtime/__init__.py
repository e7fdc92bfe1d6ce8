"""What a flow needs around it: its environment, its Prefect server and its task runners."""
