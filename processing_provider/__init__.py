"""The Processing algorithms: each reads its parameters, calls the core and writes layers.

Their modules import the core only inside `execute`, so that QGIS starts without numpy, scipy or pandas.
"""
