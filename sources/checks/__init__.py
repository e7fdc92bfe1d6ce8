"""Stage 6, the verdict on a year: Great Expectations suites, overlaps and plausibility."""
