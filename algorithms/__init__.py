"""The science and the file formats, free of QGIS and Qt.

A sub-package imports only from those before it: base, series, maxima, frequency, geostat, atlas, design.
"""
