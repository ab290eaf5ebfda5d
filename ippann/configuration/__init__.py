"""What the settings are made from: the data folder and the environment variables."""
