"""Reading tables as people save them, instance folders, and atomic writes."""
