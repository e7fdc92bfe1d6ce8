"""What the tests share: made-up folders, files and ledgers, and ways to read reports back."""
