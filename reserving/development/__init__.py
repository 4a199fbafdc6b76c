"""Development patterns: link ratios, judgement, credibility, diagnostics and tails."""
