"""Deciding: the verdict, plans and their harm, and the commands with which apt carries them out."""
