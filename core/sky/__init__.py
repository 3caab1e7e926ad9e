"""Where stars, Sun, Moon and planets appear. Nothing in here knows an instrument."""
