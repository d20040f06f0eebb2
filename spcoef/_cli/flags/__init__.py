"""The flags of each command. They import no library, so that ``--help`` answers at once."""
