"""What the tables of all the files mean when they are taken together."""
