"""The quick check: questions about the parser's doubts, and the errors that they leave."""
