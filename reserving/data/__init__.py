"""The data of a review: measures, segment attributes, cells, triangles and the book."""
