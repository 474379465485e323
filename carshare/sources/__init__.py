"""Where instances come from: the generator and the trip-log importer."""
