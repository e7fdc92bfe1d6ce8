"""The steps from a folder to an inventory, without Prefect."""
