"""The papers' algebra, written once against the engine."""
