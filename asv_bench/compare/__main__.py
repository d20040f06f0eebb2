import importlib
import sys

TOPICS = (
    "census",
    "limits",
    "blocks",
    "nulls",
    "truss",
    "pairwise",
    "motifs",
    "coverage",
    "ecosystem",
)

for topic in sys.argv[1:] or TOPICS:
    if topic not in TOPICS:
        raise SystemExit(f"the topics are {', '.join(TOPICS)}")
    importlib.import_module(f".{topic}", __package__).main()
