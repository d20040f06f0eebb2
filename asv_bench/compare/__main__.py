import importlib
import pkgutil
import sys
from pathlib import Path

MODULES = (module.name for module in pkgutil.iter_modules([Path(__file__).parent]))
TOPICS = [name for name in MODULES if name not in ("__main__", "harness")]

for topic in sys.argv[1:] or TOPICS:
    if topic not in TOPICS:
        raise SystemExit(f"the topics are {', '.join(TOPICS)}")
    importlib.import_module(f".{topic}", __package__).main()
