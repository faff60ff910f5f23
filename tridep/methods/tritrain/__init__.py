"""The method tritrain."""
