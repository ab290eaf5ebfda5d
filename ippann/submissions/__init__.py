"""Makes every form safe to send twice: the second sending gets the answer to the first."""
