"""What every app's pages and API share: middleware, fields, plots and spreadsheets."""
