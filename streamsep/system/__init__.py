"""What depends on the operating system. A port to another one begins here."""
