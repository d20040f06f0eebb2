"""The page of ``spcoef report``. Each part has a module, whose ``write`` adds it to a script."""
