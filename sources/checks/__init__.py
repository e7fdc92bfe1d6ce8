"""Stage 7, the verdict on a year: Great Expectations suites, overlaps and plausibility."""
