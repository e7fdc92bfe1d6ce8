"""What a verification finds in a bundle, and the record that it writes."""
