"""The interfaces that measures are written in. `memory` and `blocks` carry them out."""
