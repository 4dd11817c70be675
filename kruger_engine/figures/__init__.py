"""Still figures. Read `plots.py` first; `style.py` gives each species its colour and marker.

`web.py` draws the arrows that `effects.py` finds in a model, between the places that
`web_layout.py` gives, with the pictures of `drawings.py`.
"""
