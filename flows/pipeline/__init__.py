"""The steps from a folder to an inventory, and to its reports. Only `tasks` imports Prefect."""
