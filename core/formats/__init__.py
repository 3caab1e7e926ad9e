"""Readers and writers of networks. They know no solver."""
