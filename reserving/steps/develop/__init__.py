"""The develop stage: from cells to triangles, selected factors and tails."""
