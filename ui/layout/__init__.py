"""The preview of a series file, in which a user corrects how it is read and saves that as a layout."""
