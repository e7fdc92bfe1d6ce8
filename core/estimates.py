"""Where a folder keeps its first estimates: national statistics that its settings scale down."""

from .settings import DATA_FOLDER

ESTIMATES_FOLDER = f"{DATA_FOLDER}/estimado"


def is_estimate(path: str) -> bool:
    return path.casefold().startswith(f"{ESTIMATES_FOLDER}/")
