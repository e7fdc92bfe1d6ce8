"""What an officer sends or starts from: requests for data, the papers for handing in, and drafts of texts."""
