"""Tables of cells in CSV, TSV and xlsx files. Nothing here knows of games."""
