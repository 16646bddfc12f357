"""A file for each method, under the name that users type; a folder where it has parts."""
