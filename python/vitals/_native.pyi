from types import ModuleType
from typing import Any

kernel: ModuleType

def __getattr__(name: str) -> Any: ...
