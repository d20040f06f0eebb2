"""Import an optional library, or say how to install it."""

import importlib
from typing import Any


def require(module: str, extra: str, purpose: str) -> Any:
    try:
        return importlib.import_module(module)
    except ImportError as error:
        raise ImportError(
            f"{purpose} needs {module.partition('.')[0]}; install it with "
            f"`pip install {module.partition('.')[0]}`, or with the extra spcoef[{extra}]"
        ) from error
