"""The steps of a review as pure functions over a book, each returning a `Result`."""
