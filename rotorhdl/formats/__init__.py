"""Readers and writers of files. Every reader gives a network."""
