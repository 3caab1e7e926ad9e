"""What `trigpoint sky` prints before a night. Like the API, it stands on all other parts."""
