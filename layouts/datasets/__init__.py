"""A deployment's own data sets: a folder of files of trials, each with a short text description.

`description` parses a description, and `dataset` reads a data file as its description says.
`folder` pairs the descriptions in a folder with their data files, and makes a catalogue of the
data sets and of any mistakes. `offer` gives the pages the catalogue of the app that is handling
the current request.
"""
