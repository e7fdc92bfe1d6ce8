"""What a document says, with its charts and maps, apart from any format."""
