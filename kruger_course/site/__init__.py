"""Make the editions of the course. Read `building.py` for the site, or `workspace.py` for the
student's folder.

`editions.py` says what each keeps of a master notebook, and `packing.py` makes the site's download.
"""
